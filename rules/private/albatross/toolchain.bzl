"""The albatross_toolchain rule."""

load("//rules/private:steps.bzl", "write_record")

TOOLCHAIN_TYPE = str(Label("//rules:albatross_toolchain_type"))

def _impl(ctx):
    alba = ctx.file.compiler
    if alba and ctx.attr.compiler_path:
        fail("give compiler or compiler_path, not both")
    record = write_record(ctx, "toolchain", {
        "alba": alba.path if alba else ctx.attr.compiler_path,
        "libraries": [file.path for file in ctx.files.libraries if file.extension == "ali"],
        "trusted": alba != None,
    })
    files = depset([record] + ctx.files.libraries + ctx.files.compiler + ctx.files.files)
    return [platform_common.ToolchainInfo(record = record, files = files)]

albatross_toolchain = rule(
    implementation = _impl,
    doc = """The verifier and the installed packages. Register it with the type `@nyala//rules:albatross_toolchain_type`.

The contents of all its files are part of each module's action key.""",
    attrs = {
        "compiler": attr.label(allow_single_file = True, cfg = "exec", doc = "`alba`, for a hermetic build."),
        "compiler_path": attr.string(doc = "The absolute path of an installed `alba`, in place of `compiler`."),
        "files": attr.label_list(allow_files = True, cfg = "exec", doc = "Other files that the verifier needs to run."),
        "libraries": attr.label_list(
            allow_files = True,
            doc = """The `.ali` files of installed packages, each in a directory with its package's name. The first such directory wins.

With `compiler` they are taken on trust. With `compiler_path`, their fresh stamps from `.alba` must be listed too.""",
        ),
    },
)
