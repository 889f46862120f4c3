"""The lambdapi_toolchain rule."""

load("//rules/private:steps.bzl", "LAMBDAPI_RUNNER", "file_record", "package_path", "run_step", "workspace_path", "write_record")
load("//rules/private/toolchains:choice.bzl", "chosen_type", "if_registered")

TOOLCHAIN_TYPE = chosen_type("lambdapi")
TOOLCHAINS = [TOOLCHAIN_TYPE] + if_registered("lambdapi")

def checker_record(checker, why3_config):
    """Returns the value that the runner reads as a checker.

    Args:
      checker: A File, or None.
      why3_config: A list of at most one File.

    Returns:
      A dict.
    """
    return {"path": checker.path if checker else "", "why3_config": why3_config[0].path if why3_config else ""}

def _library_sources(ctx):
    """Returns the installed sources by their paths under the library root."""
    root = "".join([part + "/" for part in [package_path(ctx.label), ctx.attr.library_root.strip("/")] if part not in ["", "."]])
    sources = {}
    for file in ctx.files.library:
        if not workspace_path(file).startswith(root):
            fail("%s is not below %s: correct library_root, or declare the toolchain beside the library" % (workspace_path(file), root))
        sources[workspace_path(file)[len(root):]] = file_record(file)
    return sources

def _impl(ctx):
    files = depset(ctx.files.checker + ctx.files.files)
    sources = _library_sources(ctx)
    inputs = [files, depset(ctx.files.library + ctx.files.why3_config)]

    # Bazel runs only the actions of the libraries that some module uses.
    libraries = {}
    for name in {path.partition("/")[0] if "/" in path else path.rpartition(".")[0]: None for path in sources}:
        libraries[name] = ctx.actions.declare_directory("%s.libraries/%s" % (ctx.label.name, name))
        record = write_record(ctx, "library." + name, {
            "checker": checker_record(ctx.file.checker, ctx.files.why3_config),
            "library": name,
            "output": libraries[name].path,
            "sources": sources,
        })
        run_step(ctx, "lambdapi", "library", record, inputs, "LambdapiLibrary", name, [libraries[name]])
    return [platform_common.ToolchainInfo(
        checker = ctx.file.checker,
        files = files,
        for_gazelle = struct(
            env = {"LAMBDAPI_LIB_ROOT": "lambdapi"},
            files = depset(),
            links = {"lambdapi/lib/lambdapi/lib_root/" + path: file for path, file in zip(sources.keys(), ctx.files.library)},
        ),
        libraries = libraries,
        tools = ctx.files.tools,
        why3_config = ctx.files.why3_config,
    )]

lambdapi_toolchain = rule(
    implementation = _impl,
    doc = """A Lambdapi checker and its library root. Register it with the type `@nyala//rules:lambdapi_toolchain_type`.

The installed modules whose paths have one first part are checked by one action, when a module first needs one of them.
The contents of the checker, and the objects of the libraries that a module uses, are part of that module's action key.""",
    attrs = dict(
        LAMBDAPI_RUNNER,
        checker = attr.label(allow_single_file = True, cfg = "exec", doc = "The program `lambdapi`. Without it, every check fails and says how to install it."),
        files = attr.label_list(allow_files = True, cfg = "exec", doc = "The other files that the checker needs in order to run."),
        library = attr.label_list(allow_files = [".lp", ".dk"], doc = "The sources of the installed modules."),
        library_root = attr.string(doc = "The directory that gives `library` its module paths, relative to this package."),
        tools = attr.label_list(allow_files = True, cfg = "exec", doc = "Programs that the commands of `--confluence` and `--termination` find by the names of their files."),
        why3_config = attr.label(allow_single_file = True, doc = "The `why3.conf` that names the provers of the `why3` tactic."),
    ),
)
