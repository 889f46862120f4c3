"""The mercury_options rule."""

load("//rules/private:steps.bzl", "write_record")
load(":providers.bzl", "MercuryOptionsInfo")

def _impl(ctx):
    directory = ctx.attr.working_directory or ctx.attr.directory
    if ctx.label.workspace_name:
        directory = "external/" + ctx.label.workspace_name + ("" if directory == "." else "/" + directory)
    return [MercuryOptionsInfo(record = write_record(ctx, "options", {"dir": directory, "flags": ctx.attr.flags, "shadows": ctx.attr.shadows}))]

mercury_options = rule(
    implementation = _impl,
    doc = "The settings that the modules of a directory share, from `Mercury.options` and directives. It builds nothing.",
    attrs = {
        "directory": attr.string(mandatory = True, doc = "The directory of the sources, from the root of the repository."),
        "flags": attr.string_list(doc = "Flags of `mmc`, the grade among them. Those for the C compiler and the linker are passed on."),
        "shadows": attr.string_list(
            doc = """The standard modules whose names mean another module here. A module that imports one of these,
and lacks it in `deps`, fails instead of finding the standard one.""",
        ),
        "working_directory": attr.string(doc = "Where `mmc` runs and the paths in `flags` start, if not in `directory`."),
    },
)
