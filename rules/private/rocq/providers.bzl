"""The providers of the Rocq rules."""

RocqInfo = provider(
    doc = "Compiled Rocq modules.",
    fields = {
        "objects": "A depset of the `.vo` files of the modules and of all that they require.",
        "quick_objects": "The same for `.vos` files.",
    },
)

RocqRosterInfo = provider(doc = "The names of some modules of a project.", fields = {"record": "The File that lists them."})

RocqStagingInfo = provider(
    doc = "What the step runner needs to stage some modules.",
    fields = {
        "interfaces": "A depset of the interfaces of the modules and of all that they require, or None if one has none.",
        "members": "A list with a struct for each module that depending on the target gives: record, project, installation, src and glob.",
        "support": "A depset of the records, and of the plugins, of the modules and of all that they require.",
    },
)

RocqPluginInfo = provider(
    doc = "A built findlib package.",
    fields = {
        "files": "A depset of its record and its directory, and those of the plugins that it uses.",
        "record": "The File that the step runner knows it by.",
    },
)

RocqProjectInfo = provider(
    doc = "The settings that the modules of a project share.",
    fields = {
        "cutoff": "Whether its modules may have interfaces.",
        "record": "The File with the directory and the flags.",
        "roster": "The File that lists the modules for which an import could silently get another. Few new modules change it.",
    },
)
