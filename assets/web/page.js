// The parts of the page that only a browser can do: the keyboard, the colour scheme, sending files, hovering,
// and coming back after a lost connection.
(() => {
  const { onBeforeUnmount, onMounted, ref } = Vue;
  const KEYS = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "PageUp", "PageDown", "[", "]", " ", "Escape"];
  const HAS_OWN_KEYS = "input:not([type=checkbox]), [role=slider], .v-select, .v-overlay";

  function listen(type, handler) {
    onMounted(() => window.addEventListener(type, handler));
    onBeforeUnmount(() => window.removeEventListener(type, handler));
  }

  const Keys = {
    emits: ["pressed", "scheme"],
    setup(_, { emit }) {
      onMounted(() => emit("scheme", matchMedia("(prefers-color-scheme: dark)").matches));
      listen("keydown", (event) => {
        const taken = event.key === " " ? `${HAS_OWN_KEYS}, button, summary, input` : HAS_OWN_KEYS;
        if (!KEYS.includes(event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
        if (event.target.closest(taken) || document.querySelector(".v-overlay--active")) return;
        event.preventDefault();
        emit("pressed", event.key);
      });
      return () => null;
    },
  };

  const Upload = {
    props: { purpose: { default: "open" } },
    emits: ["sending", "sent", "failed"],
    setup(props, { emit }) {
      const input = ref(null);

      // Files are streamed to a route of their own: through trame's state they would be held in memory whole.
      async function send(files) {
        if (!files.length) return;
        const batch = Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => (n % 16).toString(16)).join("");
        try {
          for (const file of files) {
            emit("sending", file.name);
            const reply = await fetch(`upload/${batch}/${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
            if (!reply.ok) throw new Error(await reply.text());
          }
          emit("sent", batch);
        } catch (error) {
          emit("failed", `The upload failed. ${error.message}`);
        }
        input.value.value = "";
      }

      listen("dragover", (event) => event.preventDefault());
      listen("drop", (event) => {
        event.preventDefault();
        if (props.purpose === "open") send([...event.dataTransfer.files]);
      });
      return { input, send, choose: () => input.value.click() };
    },
    template: `<input ref="input" type="file" multiple hidden @change="send([...$event.target.files])">`,
  };

  // Trame shows this in place of the page when the socket drops. The server holds all the state, so a reload restores it.
  const Reconnect = {
    setup() {
      const refused = ref(false);
      let wait = 500;
      async function retry() {
        const reply = await fetch("index.html", { method: "HEAD", cache: "no-store" }).catch(() => null);
        if (reply?.ok) return location.reload();
        refused.value = reply?.status === 403;
        wait = Math.min(1.5 * wait, 5000);
        setTimeout(retry, wait);
      }
      onMounted(() => setTimeout(retry, wait));
      return { refused };
    },
    template: `
      <div class="hw-reconnect" role="alert">
        <h1>The connection to Highwall was lost</h1>
        <p v-if="refused">Highwall has been started again. Open the address that it printed.</p>
        <p v-else>Trying again… If Highwall has been stopped, start it, and open the address that it prints.</p>
      </div>`,
  };

  // Plotly reads the pixel under the pointer from a canvas that it makes only once a drawing's image has loaded. Until
  // then a hover would throw, and a click be lost. No colour is ever shown on hover, so a blank canvas can stand in.
  const mended = new WeakSet();
  function mendHover({ target }) {
    const plot = target.closest?.(".js-plotly-plot");
    if (!plot?.on || mended.has(plot)) return;
    mended.add(plot);
    plot.on("plotly_beforehover", () => {
      for (const trace of plot._fullData) {
        if (trace.type === "image") trace._canvas ??= { el: document.createElement("canvas") };
      }
    });
  }
  window.addEventListener("mouseover", mendHover, true);

  window.HighwallPage = {
    install: (app) => app.component("hw-keys", Keys).component("hw-upload", Upload).component("hw-reconnect", Reconnect),
  };
})();
