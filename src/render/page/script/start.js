// Start-up: builds the page, attaches its listeners and draws it for the first time.

buildTextPane();
buildLegend();

setUpTreePane();
setUpNavigation();
setUpSearch();
setUpSummary();
setUpTheme();

layOutRows();
updateSummary();
