// The frame around a 3D view. It owns the camera, because VTK.js's own trackball lets z tip over, and it
// turns the pointer into rays, because VTK.js's picking names no cell. The camera is viewer/scene/camera.py's.
(() => {
  const { computed, onBeforeUnmount, onMounted, reactive, ref, watch } = Vue;
  const VIEW_ANGLE = 30;
  const WIDEST_FIT = 1.45;
  const CLICK_SLACK = 4;
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const sum = (...terms) => [0, 1, 2].map((axis) => terms.reduce((total, [by, v]) => total + by * v[axis], 0));

  // One camera for every stage, so that two plans side by side move together.
  const camera = reactive({});

  function basis() {
    const [a, e] = [radians(camera.azimuth), radians(camera.elevation)];
    return {
      target: [camera.x, camera.y, camera.z],
      forward: [Math.sin(a) * Math.cos(e), Math.cos(a) * Math.cos(e), -Math.sin(e)],
      right: [Math.cos(a), -Math.sin(a), 0],
      up: [Math.sin(a) * Math.sin(e), Math.cos(a) * Math.sin(e), Math.cos(e)],
    };
  }

  function hasWebGL() {
    const context = document.createElement("canvas").getContext("webgl2");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    return Boolean(context);
  }

  const Stage = {
    props: ["camera", "view", "unit", "frame", "marks", "cursor"],
    emits: ["moved", "pick", "hover"],
    setup(props, { emit }) {
      const root = ref(null);
      const size = reactive({ width: 1, height: 1 });
      const height = computed(() => camera.span * Math.max(1, (WIDEST_FIT * size.height) / size.width));
      const perPixel = computed(() => height.value / size.height);
      const distance = () =>
        (camera.parallel ? 40 * height.value : height.value) / 2 / Math.tan(radians(VIEW_ANGLE / 2));
      let drag = null;
      let settling = null;
      let hovered = 0;

      function apply() {
        const { target, forward, up } = basis();
        trame.refs[props.view]?.setCamera({
          position: sum([1, target], [-distance(), forward]),
          focalPoint: target,
          viewUp: up,
          viewAngle: VIEW_ANGLE,
          parallelProjection: camera.parallel,
          parallelScale: height.value / 2,
        });
      }

      // From the camera's target to the point under the pointer, in the plane that faces the camera.
      function offset(event) {
        const box = root.value.getBoundingClientRect();
        const { right, up } = basis();
        const across = (event.clientX - box.left - box.width / 2) * perPixel.value;
        const down = (event.clientY - box.top - box.height / 2) * perPixel.value;
        return sum([across, right], [-down, up]);
      }

      function ray(event) {
        const { target, forward } = basis();
        const eye = sum([1, target], [-distance(), forward]);
        if (camera.parallel) return { origin: sum([1, eye], [1, offset(event)]), direction: forward };
        return { origin: eye, direction: sum([1, forward], [1 / distance(), offset(event)]) };
      }

      function onScreen(point) {
        const { target, forward, right, up } = basis();
        const along = (axis) => sum([1, point], [-1, target]).reduce((total, part, i) => total + part * axis[i], 0);
        const zoom = (camera.parallel ? 1 : distance() / (distance() + along(forward))) / perPixel.value;
        return [size.width / 2 + zoom * along(right), size.height / 2 - zoom * along(up)];
      }

      function leave() {
        clearTimeout(hovered);
        emit("hover", null);
      }

      function shift(...terms) {
        [camera.x, camera.y, camera.z] = sum([1, basis().target], ...terms);
      }

      function settle() {
        clearTimeout(settling);
        settling = setTimeout(() => {
          settling = null;
          if (!drag) emit("moved", { ...camera });
        }, 150);
      }

      function down(event) {
        event.currentTarget.setPointerCapture(event.pointerId);
        drag = { x: event.clientX, y: event.clientY, pan: event.button > 0 || event.shiftKey, moved: false };
      }

      function move(event) {
        if (!drag) {
          clearTimeout(hovered);
          const under = ray(event);
          hovered = setTimeout(() => emit("hover", under), 30);
          return;
        }
        const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
        if (!drag.moved && Math.hypot(dx, dy) < CLICK_SLACK) return;
        Object.assign(drag, { x: event.clientX, y: event.clientY, moved: true });
        if (drag.pan) {
          shift([-dx * perPixel.value, basis().right], [dy * perPixel.value, basis().up]);
        } else {
          camera.azimuth = (camera.azimuth + 0.35 * dx + 360) % 360;
          camera.elevation = clamp(camera.elevation + 0.3 * dy, -89, 90);
        }
      }

      function up(event) {
        const finished = drag;
        drag = null;
        if (finished?.moved) settle();
        else if (finished && !finished.pan && event.type === "pointerup") emit("pick", ray(event));
      }

      function wheel(event) {
        const factor = Math.exp(clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) * 0.0012);
        shift([1 - factor, offset(event)]);
        camera.span *= factor;
        settle();
      }

      const scale = computed(() => {
        const most = 110 * perPixel.value;
        const power = 10 ** Math.floor(Math.log10(most));
        const length = power * [5, 2, 1].find((digit) => digit * power <= most);
        return { width: `${length / perPixel.value}px`, text: `${length.toLocaleString("en")} ${props.unit}` };
      });

      const observer = new ResizeObserver(([{ contentRect }]) => {
        Object.assign(size, { width: contentRect.width || 1, height: contentRect.height || 1 });
      });
      onMounted(() => observer.observe(root.value));
      onBeforeUnmount(() => observer.disconnect());
      watch(
        () => props.camera,
        (given) => drag || settling || Object.assign(camera, given),
        { immediate: true },
      );
      watch([camera, size, () => props.frame], apply);
      return { root, live: camera, scale, down, move, up, wheel, leave, onScreen, webgl: hasWebGL() };
    },
    template: `
      <div ref="root" class="hw-stage" :data-frame="frame">
        <slot v-if="webgl" />
        <p v-else class="hw-no-webgl">This browser has no WebGL 2, so it cannot draw the 3D scene.
          Turn on hardware acceleration, or try another browser. The rest of the page still works.</p>
        <div class="hw-pointer" @pointerdown="down" @pointermove="move" @pointerup="up" @pointercancel="up"
          @wheel.prevent="wheel" @pointerleave="leave" @contextmenu.prevent />
        <svg class="hw-marks">
          <polyline :points="marks.map(onScreen).join(' ')" />
          <circle v-for="[x, y] in marks.map(onScreen)" :cx="x" :cy="y" r="4" />
          <circle v-if="cursor.length" class="cursor" :cx="onScreen(cursor)[0]" :cy="onScreen(cursor)[1]" r="7" />
        </svg>
        <div class="hw-compass">
          <div class="hw-scale" :style="{ width: scale.width }">{{ scale.text }}</div>
          <svg viewBox="-24 -24 48 48" class="hw-north" role="img" aria-label="North arrow">
            <g :transform="'rotate(' + -live.azimuth + ')'">
              <circle r="23" /><path d="M0-9 7 16 0 11-7 16z" /><text y="-11">N</text>
            </g>
          </svg>
        </div>
      </div>`,
  };

  window.HighwallStage = { install: (app) => app.component("hw-stage", Stage) };
})();
