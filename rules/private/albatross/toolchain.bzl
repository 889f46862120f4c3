"""The albatross_toolchain rule."""

load("//rules/private:pins.bzl", "ORIGINS", "declare_pins")
load("//rules/private:steps.bzl", "ALBATROSS_RUNNER", "write_record")
load("//rules/private/toolchains:choice.bzl", "chosen_type", "if_registered")

TOOLCHAIN_TYPE = chosen_type("albatross")
TOOLCHAINS = [TOOLCHAIN_TYPE] + if_registered("albatross")

def _impl(ctx):
    alba = ctx.file.compiler
    if alba and ctx.attr.compiler_path:
        fail("give compiler or compiler_path, not both")
    record = write_record(ctx, "toolchain", {
        "alba": alba.path if alba else ctx.attr.compiler_path,
        "libraries": [file.path for file in ctx.files.libraries if file.extension == "ali"],
        "trusted": alba != None,
    })
    files = ctx.files.libraries + ctx.files.compiler + ctx.files.files

    # The packages are read as inputs, and only the verifier where it is installed.
    pins = declare_pins(ctx, "albatross", ctx.files.files) if ctx.attr.origins else None
    roots = {file.dirname.rpartition("/")[0]: None for file in ctx.files.libraries if file.extension == "ali"}
    for_gazelle = struct(env = {"ALBA_LIBRARY_PATH": ":".join(roots.keys())}, files = depset(ctx.files.libraries))
    return [platform_common.ToolchainInfo(record = record, files = depset([record] + files), pins = pins, for_gazelle = for_gazelle)]

albatross_toolchain = rule(
    implementation = _impl,
    doc = """The verifier and the installed packages. Register it with the type `@nyala//rules:albatross_toolchain_type`.

The contents of all its files are part of each module's action key.""",
    attrs = dict(
        ALBATROSS_RUNNER,
        compiler = attr.label(allow_single_file = True, cfg = "exec", doc = "`alba`, for a hermetic build."),
        compiler_path = attr.string(doc = "The absolute path of an installed `alba`, in place of `compiler`."),
        files = attr.label_list(allow_files = True, cfg = "exec", doc = "Other files that the verifier needs to run."),
        libraries = attr.label_list(
            allow_files = True,
            doc = """The `.ali` files of installed packages, each in a directory with its package's name. The first such directory wins.

With `compiler` they are taken on trust. With `compiler_path`, their fresh stamps from `.alba` must be listed too.""",
        ),
        origins = ORIGINS,
    ),
)
