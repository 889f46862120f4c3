"""The rules mercury_binary and mercury_library."""

load("//rules/private:steps.bzl", "RUNNER_ATTRS", "file_record", "run_step", "write_record")
load(":providers.bzl", "MercuryInfo", "MercuryStagingInfo")
load(":stages.bzl", "component_records", "join_closures")
load(":toolchain.bzl", "TOOLCHAIN_TYPE")

_BUILT = [MercuryInfo, MercuryStagingInfo]

def _binary_impl(ctx):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    deps = [dep[MercuryStagingInfo] for dep in [ctx.attr.main] + ctx.attr.deps]
    if len(deps[0].units) != 1:
        fail("main must be a mercury_module")
    main, closure = deps[0].units[0], join_closures(deps)
    program = ctx.actions.declare_file(ctx.label.name)
    init = ctx.actions.declare_file(ctx.label.name + ".mercury/init.o")
    record = write_record(ctx, "program", {
        "components": [component.path for component in component_records(deps)],
        "data": [file_record(file) for file in ctx.files.link_srcs],
        "flags": main.flags,
        "init": init.path,
        "output": program.path,
        "toolchain": toolchain.record.path,
        "units": [main.record],
    })
    shared = [toolchain.inputs, closure.records] + ctx.files.link_srcs
    run_step(ctx, "mercury", "init", record, shared + [closure.code], "MercuryInit", ctx.label, [init])
    run_step(ctx, "mercury", "link", record, shared + [init, closure.objects, closure.headers], "MercuryLink", ctx.label, [program])
    return [DefaultInfo(executable = program, runfiles = ctx.runfiles(ctx.files.data))]

mercury_binary = rule(
    implementation = _binary_impl,
    doc = "Links a program from the module that exports `main/2`, and all that it leads to.",
    attrs = dict(
        RUNNER_ATTRS,
        main = attr.label(providers = _BUILT, mandatory = True, doc = "The `mercury_module` that exports `main/2`."),
        deps = attr.label_list(providers = _BUILT, doc = "What else is linked: libraries, and submodules that nothing imports."),
        link_srcs = attr.label_list(
            allow_files = True,
            doc = "The files that `--link-object` and `--init-file` name. An object may be given as its C source and headers.",
        ),
        data = attr.label_list(allow_files = True, doc = "Files that the program reads when it runs."),
    ),
    executable = True,
    toolchains = [TOOLCHAIN_TYPE],
)

def _library_impl(ctx):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    members = [module[MercuryStagingInfo] for module in ctx.attr.modules]
    deps = members + [dep[MercuryStagingInfo] for dep in ctx.attr.deps]
    units = {unit.record["out"]: unit for member in members for unit in member.units}.values()
    name = ctx.attr.library or ctx.label.name
    archive, init = [ctx.actions.declare_file(ctx.label.name + ".mercury/" + file) for file in ["lib%s.a" % name, name + ".init"]]
    record = write_record(ctx, "library", {
        "init": init.path,
        "output": archive.path,
        "toolchain": toolchain.record.path,
        "units": [unit.record for unit in units],
    })
    inputs = [file for unit in units for file in unit.files.c + unit.files.o + unit.options]
    run_step(ctx, "mercury", "archive", record, inputs + [toolchain.inputs], "MercuryArchive", ctx.label, [archive, init])
    closure = join_closures(deps)
    return [
        DefaultInfo(files = depset([archive, init])),
        MercuryInfo(objects = closure.objects),
        MercuryStagingInfo(
            closure = closure,
            components = component_records(deps),
            inherited = {parent: imports for member in members for parent, imports in member.inherited.items()},
            units = units,
        ),
    ]

mercury_library = rule(
    implementation = _library_impl,
    doc = "Makes `libNAME.a` and `NAME.init` of some modules. In `deps` of another target it stands for them all.",
    attrs = dict(
        RUNNER_ATTRS,
        library = attr.string(doc = "The NAME of its files. By default, that of the target."),
        modules = attr.label_list(providers = _BUILT, allow_empty = False, doc = "The modules that the archive holds."),
        deps = attr.label_list(providers = _BUILT, doc = "What else is linked wherever it is: the packages that it imports."),
    ),
    toolchains = [TOOLCHAIN_TYPE],
    provides = [MercuryInfo],
)
