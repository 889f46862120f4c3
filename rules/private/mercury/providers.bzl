"""The providers of the Mercury rules."""

MercuryInfo = provider(
    doc = "What a Mercury module or library, and all that it leads to, compiles to.",
    fields = {"objects": "A depset of the object files."},
)

MercuryStagingInfo = provider(
    doc = "What the steps of an importer read. It is private to the rules.",
    fields = {
        "closure": "A struct of depsets over all that is reached: records, int3, int2, opt, headers, code and objects.",
        "components": "The record files from which the runner walks that closure.",
        "inherited": "By the name of each parent among the units, the units that its submodules import through it.",
        "units": "A struct for each source that an importer of this target may import.",
    },
)

MercuryOptionsInfo = provider(
    doc = "The settings of a directory. It is private to the rules.",
    fields = {"record": "The File of their record."},
)

MercurySourceInfo = provider(
    doc = "A module of a cycle, before it is built. It is private to the rules.",
    fields = {"source": "The struct that read_source returns."},
)

MercuryCycleInfo = provider(
    doc = "The built modules of a cycle. It is private to the rules.",
    fields = {"members": "The providers of each, by the name of its module."},
)
