"""Where every file goes."""

RESULT = "data/results/{family}/{experiment}.nc"
VERDICTS = "data/results/{family}/verdicts.json"
FIGURES = "figures/{family}"
FIGURE = FIGURES + "/{figure}.{format}"
REPORT = "report/index.html"
ALL_VERDICTS = "report/verdicts.json"

STUDY_RESULT = "data/results/studies/{study}/{result}.nc"
STUDY_POINT = "data/results/studies/{study}/points/{point}.nc"
STUDY_FIGURES = "figures/studies/{study}"
STUDY_EXPORT = "report/studies/{study}"
STUDY_PAGE = "report/studies/{study}.html"

SEARCH_RESULT = "data/results/search/{search}.json"
SEARCH_SUMMARY = "report/search.json"
