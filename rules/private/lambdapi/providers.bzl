"""The providers of the Lambdapi rules."""

LambdapiInfo = provider(
    doc = "Checked Lambdapi modules.",
    fields = {"objects": "A depset of the `.lpo` files of the modules and of all that they require, but for installed ones."},
)

LambdapiStagingInfo = provider(
    doc = "What the step runner needs to stage some modules.",
    fields = {
        "record": "The File that describes the module or the package.",
        "support": "A depset of all else that a user's step reads: records, traits and the checked installed libraries.",
    },
)
