// The switch between light and dark, which overrides the system's choice.

function isDarkTheme() {
  const override = document.documentElement.style.colorScheme;
  if (override) {
    return override === "dark";
  }
  return matchMedia("(prefers-color-scheme: dark)").matches;
}

function toggleTheme() {
  document.documentElement.style.colorScheme = isDarkTheme() ? "light" : "dark";
}

function setUpTheme() {
  byId("theme").addEventListener("click", toggleTheme);
}
