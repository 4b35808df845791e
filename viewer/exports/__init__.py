"""The exports that need the viewer: pictures, the report and VTK."""
