// Start-up: builds the page, attaches its listeners and draws it for the first time.

buildTextPane();
buildLegend();

setUpSignals();
setUpTreePane();
setUpNavigation();
setUpSections();
setUpSearch();
setUpSummary();
setUpTheme();

layOutRows();
updateSummary();
