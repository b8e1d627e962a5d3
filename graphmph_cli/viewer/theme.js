// Every colour. Lightness alone orders the ramp, shape tells the Betti tables apart, and the
// clusters take the colours of Okabe and Ito, which all kinds of colour vision can separate.

const FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";

const LIGHT = {
  page: "#f3f5f8",
  card: "#ffffff",
  wash: "#eaeef4",
  border: "#dbe0e8",
  rule: "#edf0f4",
  ink: "#182230",
  muted: "#5a6678",
  faint: "#c9d0da",
  notice: "#fdf0cf",
  accent: "#2f7fbd",
  endless: "#22306b",
  chosen: "#d9480f",
  outline: "#182230",
  ramp: ["#d5eee2", "#98d6c9", "#58b4c1", "#3586b6", "#2e549b", "#252762"],
  marks: ["#ffffff", "#e8590c", "#ffd43b"],
  clusters: ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288"],
  small: ["#4b5565", "#8a7f6a", "#7d8ba1", "#2b3340"],
};

/** @type {typeof LIGHT} */
const DARK = {
  page: "#0d1117",
  card: "#161c25",
  wash: "#263040",
  border: "#2a3442",
  rule: "#202834",
  ink: "#e9eef5",
  muted: "#98a5b7",
  faint: "#3d4858",
  notice: "#3d3416",
  accent: "#5aaee6",
  endless: "#cfe9f7",
  chosen: "#ff9248",
  outline: "#0d1117",
  ramp: ["#1f3a54", "#225d84", "#2787a6", "#52b2b5", "#9dd9c1", "#e8f6dc"],
  marks: ["#ffffff", "#ff8438", "#ffe066"],
  clusters: ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#6a62e8"],
  small: ["#c5ccd6", "#b3a78f", "#8a98ae", "#eef1f5"],
};

let theme = LIGHT;

/** @param {boolean} dark */
function applyTheme(dark) {
  theme = dark ? DARK : LIGHT;
  const {style} = document.documentElement;
  for (const [name, value] of Object.entries({...theme, font: FONT})) {
    if (typeof value === "string") style.setProperty(`--${name}`, value);
  }
  style.colorScheme = dark ? "dark" : "light";
}

/** @param {string} colour */
const channelsOf = (colour) => [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16));

/** @type {(from: string, to: string, share: number) => string} */
function blend(from, to, share) {
  const [a, b] = [from, to].map(channelsOf);
  const mixed = a.map((low, i) => Math.round(low + (b[i] - low) * share));
  return `#${mixed.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

/** @param {number} share From 0 to 1. */
function rampColour(share) {
  const place = share * (theme.ramp.length - 1);
  const low = Math.min(Math.floor(place), theme.ramp.length - 2);
  return blend(theme.ramp[low], theme.ramp[low + 1], place - low);
}

/** @type {(red: number, green: number, blue: number) => number} */
const packed = (red, green, blue) => (255 << 24) | (blue << 16) | (green << 8) | red;

/** @param {string} colour */
function pixelOf(colour) {
  const [red, green, blue] = channelsOf(colour);
  return packed(red, green, blue);
}
