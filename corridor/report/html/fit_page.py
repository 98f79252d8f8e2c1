from corridor.design.fit.fitted import FittedDays


def fit_html(fitted: FittedDays, command: str) -> str:
    return ""
