"""The angles of the faces and the widths of the berms, as the surface has them."""

import numpy as np

from engine.design.checker import tolerances
from engine.design.checker.pieces import nearest, plan_distances, stations
from engine.design.checker.surface import linked
from engine.design.checker.survey import Survey


def check_faces(survey: Survey) -> float | None:
    """Returns the steepest angle that more than a sliver of the faces has."""
    surface, faces = survey.surface, np.flatnonzero(survey.is_face)
    if not len(faces):
        return None
    centres, area = surface.centres[faces], surface.area[faces]
    angle = np.degrees(np.arctan(surface.gradient[faces]))
    asked = survey.criteria.face_angle.at(centres, surface.azimuth[faces])
    sliver = tolerances.STEEP_PATCH * survey.height**2

    steep = np.flatnonzero(angle > asked + tolerances.FACE_ANGLE)
    corners = surface.triangles[faces[steep]]
    patch = linked(corners[:, [0, 1, 0, 2]].reshape(-1, 2), len(surface.points))[corners[:, 0]]
    patch_area = np.bincount(patch, area[steep])[patch]
    in_patch = patch_area > sliver
    survey.fault_worst(
        centres[steep],
        in_patch * area[steep] * (angle - asked)[steep],
        lambda i: (
            f"the face stands at {angle[steep[i]]:.1f}°, and {asked[steep[i]]:.1f}° is asked; "
            f"{survey.area(patch_area[i])} of it is too steep"
        ),
    )
    is_unusual = angle > asked + tolerances.USUAL_FACE_ANGLE
    unusual_share = area[is_unusual].sum() / area.sum()
    if unusual_share <= tolerances.UNUSUAL_FACES:
        area[steep[~in_patch]] = 0
    elif not in_patch.any():
        worst = np.argmax(area * (angle - asked))
        survey.fault(
            centres[worst],
            f"the face stands at {angle[worst]:.1f}°, and {asked[worst]:.1f}° is asked; {unusual_share:.0%} of all the "
            "faces' area is too steep",
        )
    steepest_first = np.argsort(-angle)
    return float(angle[steepest_first[np.argmax(np.cumsum(area[steepest_first]) >= min(sliver, area.sum() / 2))]])


def check_berms(survey: Survey) -> float | None:
    """From each crest to the nearest toe on its level. A face that runs on through a level has a berm of no width.

    Returns the least width that holds for more than a short stretch.
    """
    toes, crests, berm, height = survey.toes, survey.crests, survey.criteria.berm, survey.height
    stretch, widths = tolerances.SHORT_STRETCH * height, []
    worst_points, worst_widths, worst_asked, narrow_lengths = [], [], [], []
    for level in np.intersect1d(toes.level, crests.level):
        on_level = crests.level == level
        crest, piece, length = stations(crests.pieces[on_level], stretch)
        toe = nearest(toes.pieces[toes.level == level], crest, stretch)
        width, azimuth = plan_distances(crest, toe), crests.azimuth[on_level][piece]
        asked = np.minimum(berm.at(crest, azimuth), berm.at(toe, azimuth))
        narrowest_first = np.argsort(width)
        if length.sum() > stretch:
            widths.append(width[narrowest_first[np.argmax(np.cumsum(length[narrowest_first]) > stretch)]])
        is_narrow = width < asked * (1 - tolerances.WIDTH)
        if length[is_narrow].sum() > stretch:
            worst = np.argmax(asked - width)
            worst_points.append(toe[worst])
            worst_widths.append(width[worst])
            worst_asked.append(asked[worst])
            narrow_lengths.append(length[is_narrow].sum())
    survey.fault_worst(
        np.reshape(worst_points, (-1, 3)),
        np.subtract(worst_asked, worst_widths),
        lambda i: (
            f"the berm is {survey.length(worst_widths[i])} wide, and {survey.length(worst_asked[i])} is asked; "
            f"{survey.length(narrow_lengths[i])} of it is too narrow"
        ),
    )
    return float(min(widths)) if widths else None
