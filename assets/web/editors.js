// The plot beside a curve's points. The server gives every place as a fraction of the plot's width or height.
(() => {
  const [LEFT, RIGHT, TOP, BOTTOM] = [58, 300, 10, 178];
  const x = (across) => LEFT + across * (RIGHT - LEFT);
  const y = (up) => BOTTOM - up * (BOTTOM - TOP);

  const Curve = {
    props: ["plot"],
    setup: () => ({ x, y }),
    template: `
      <svg class="hw-curve" viewBox="0 0 320 214" role="img" aria-label="The curve">
        <g v-for="tick in plot.up">
          <line :x1="x(0)" :x2="x(1)" :y1="y(tick.at)" :y2="y(tick.at)"/>
          <text :x="x(0) - 6" :y="y(tick.at) + 4" text-anchor="end">{{ tick.text }}</text>
        </g>
        <g v-for="tick in plot.across">
          <line :x1="x(tick.at)" :x2="x(tick.at)" :y1="y(0)" :y2="y(1)"/>
          <text :x="x(tick.at)" :y="y(0) + 15" text-anchor="middle">{{ tick.text }}</text>
        </g>
        <text :x="x(0.5)" :y="y(0) + 32" text-anchor="middle">{{ plot.across_title }}</text>
        <text transform="rotate(-90)" :x="-y(0.5)" y="11" text-anchor="middle">{{ plot.up_title }}</text>
        <polyline :points="plot.line.map(([across, up]) => [x(across), y(up)]).join(' ')"/>
        <circle v-for="[across, up] in plot.dots" :cx="x(across)" :cy="y(up)" r="3.5"/>
      </svg>`,
  };

  window.HighwallEditors = { install: (app) => app.component("hw-curve", Curve) };
})();
