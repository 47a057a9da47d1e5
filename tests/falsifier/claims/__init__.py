"""One module a claim. Each is found by its presence here, and defines

    promises(case)    yields the `Promise`s that gsdpert makes for case.analysis and
                      case.perturbation; nothing, if it promises nothing.

It may also define

    prepare(case)     changes the case before it is analysed;
    KINDS             of perturbation, among uncertainty.KINDS; ("rounding",) for none at all;
    FAMILIES          the names of the families to draw from;
    SHARE             its weight in a search of several claims, 1 by default;
    AVAILABLE         False if the installed gsdpert lacks the feature.
"""
