"""The providers of the Albatross rules."""

AlbatrossInfo = provider(
    doc = "What an Albatross module or package offers to its users.",
    fields = {
        "checks": "A depset of empty files, one for the verdict on each module that it holds or uses, however indirectly.",
        "interfaces": "A depset of `.ali` files: its own, and those that they lead to.",
    },
)

AlbatrossStagingInfo = provider(
    doc = "What the step runner needs to find a target's interfaces. Private.",
    fields = {
        "direct": "A list of the records of its own interfaces.",
        "records": "A depset of those, and of the records that they lead to.",
    },
)
