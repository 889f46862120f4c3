"""The rocq_project rule."""

load("//rules/private:steps.bzl", "ROCQ_RUNNER", "package_path", "run_step", "write_record")
load(":providers.bzl", "RocqProjectInfo", "RocqRosterInfo")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE")

def _impl(ctx):
    directory = package_path(ctx.label) + ("/" + ctx.attr.subdirectory if ctx.attr.subdirectory else "")
    inventory = ctx.toolchains[TOOLCHAIN_TYPE].inventory
    roster = ctx.actions.declare_file(ctx.label.name + ".namesakes.json")
    parts = [part[RocqRosterInfo].record for part in ctx.attr.directories]
    whole = write_record(ctx, "roster", {
        "files": ctx.attr.modules,
        "inventory": inventory.path,
        "names": ctx.attr.foreign_modules,
        "output": roster.path,
        "parts": [part.path for part in parts],
        "plugins": ctx.attr.plugins,
        "version": ctx.attr.version,
    })
    run_step(ctx, "rocq", "namesakes", whole, parts + [inventory], "RocqNamesakes", ctx.label, [roster], small = True)
    return [RocqProjectInfo(
        cutoff = ctx.attr.cutoff,
        record = write_record(ctx, "project", {"args": ctx.attr.flags, "dir": directory, "version": ctx.attr.version}),
        roster = roster,
    )]

rocq_project = rule(
    implementation = _impl,
    doc = "The settings of one `_CoqProject`, which its modules share. It builds nothing.",
    attrs = dict(
        ROCQ_RUNNER,
        cutoff = attr.bool(doc = "Compiles its modules against interfaces, so that a changed proof compiles one file. Gazelle sets it."),
        directories = attr.label_list(providers = [RocqRosterInfo], doc = "`NAME.names` for each of its `rocq_directory` targets. Their lists add to `modules` and `foreign_modules`."),
        flags = attr.string_list(doc = "The compiler's flags, `-Q` and `-R` among them. Paths start at the project's directory."),
        foreign_modules = attr.string_list(doc = "The logical names of the modules that it requires from other projects."),
        modules = attr.string_list(
            doc = """The paths of the sources that its bindings reach. A module that requires one of these, or of
`foreign_modules`, and lacks it in `deps` fails, instead of finding an installed module of that name.""",
        ),
        plugins = attr.string_list(doc = "The packages that the workspace builds. A module that loads one and lacks it in `plugins` fails, instead of finding an installed copy."),
        subdirectory = attr.string(doc = "The path from this package to the project's directory, if that is not the package itself."),
        version = attr.string(doc = "The version whose rules resolve imports, such as `8`. By default, the compiler's."),
    ),
    toolchains = TOOLCHAINS,
)
