// Only what arithmatex has marked is mathematics. An unknown command is shown as an error.
window.MathJax = {
  tex: { packages: { "[-]": ["noerrors", "noundefined"] } },
  options: { ignoreHtmlClass: ".*|", processHtmlClass: "arithmatex", enableMenu: false },
};
