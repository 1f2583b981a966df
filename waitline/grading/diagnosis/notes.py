"""The kinds of note on a run that are treated apart once a program's runs are taken together."""


class CauseNote(str):
    """Names a mistake, or says that none fits. It is written again if the mistakes change."""


class AdviceNote(str):
    """Says where to look. It too is written again if the mistakes change."""


class RunNote(str):
    """Concerns one run alone, and so is left out of the verdict on the whole program."""
