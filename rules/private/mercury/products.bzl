"""The rules mercury_binary and mercury_library."""

load("//rules/private:steps.bzl", "MERCURY_RUNNER", "file_record", "run_step", "write_record")
load(":providers.bzl", "MercuryInfo", "MercuryOptionsInfo", "MercuryStagingInfo")
load(":stages.bzl", "component_records", "join_closures")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE")

_BUILT = [MercuryInfo, MercuryStagingInfo]

_LINK_SRCS = attr.label_list(
    allow_files = True,
    doc = """The files that its flags name: those of `--link-object` and `--init-file`, and the libraries in a relative `-L`.
An object may be given as its C source and headers.""",
)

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
    run_step(ctx, "mercury", "init", record, shared + [closure.code], "MercuryInit", ctx.label, [init], pins = toolchain.pins)
    run_step(ctx, "mercury", "link", record, shared + [init, closure.objects, closure.headers], "MercuryLink", ctx.label, [program], pins = toolchain.pins)
    return [DefaultInfo(executable = program, runfiles = ctx.runfiles(ctx.files.data))]

mercury_binary = rule(
    implementation = _binary_impl,
    doc = "Links a program from the module that exports `main/2`, and all that it leads to.",
    attrs = dict(
        MERCURY_RUNNER,
        main = attr.label(providers = _BUILT, mandatory = True, doc = "The `mercury_module` that exports `main/2`."),
        deps = attr.label_list(providers = _BUILT, doc = "What else is linked: libraries, and submodules that nothing imports."),
        link_srcs = _LINK_SRCS,
        data = attr.label_list(allow_files = True, doc = "Files that the program reads when it runs."),
    ),
    executable = True,
    toolchains = TOOLCHAINS,
)

def _library_impl(ctx):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    members = [module[MercuryStagingInfo] for module in ctx.attr.modules]
    deps = members + [dep[MercuryStagingInfo] for dep in ctx.attr.deps]
    units = {unit.record["out"]: unit for member in members for unit in member.units}.values()
    name = ctx.attr.library or ctx.label.name
    archive, init = [ctx.actions.declare_file(ctx.label.name + ".mercury/" + file) for file in ["lib%s.a" % name, name + ".init"]]
    shared = [ctx.actions.declare_file("%s.mercury/lib%s.so" % (ctx.label.name, name))] if ctx.attr.shared else []
    options = [ctx.attr.options[MercuryOptionsInfo].record] if ctx.attr.options else []
    record = write_record(ctx, "library", {
        "components": [component.path for component in component_records(members)] if ctx.files.link_srcs else [],
        "data": [file_record(file) for file in ctx.files.link_srcs],
        "flags": ctx.attr.flags,
        "init": init.path,
        "options": options[0].path if options else "",
        "output": archive.path,
        "shared": shared[0].path if shared else "",
        "toolchain": toolchain.record.path,
        "units": [unit.record for unit in units],
    })
    inputs = [toolchain.inputs] + options + [file for unit in units for file in unit.options]
    if ctx.files.link_srcs:  # C among them may include the headers of modules
        own = join_closures(members)
        inputs += ctx.files.link_srcs + [own.records, own.headers]
    code = [file for unit in units for file in unit.files.c + unit.files.o]
    run_step(ctx, "mercury", "archive", record, inputs + code, "MercuryArchive", ctx.label, [archive, init], pins = toolchain.pins)
    if shared:
        run_step(ctx, "mercury", "shared", record, inputs + [file for unit in units for file in unit.files.pic_o], "MercuryShared", ctx.label, shared, pins = toolchain.pins)
    closure = join_closures(deps)
    return [
        DefaultInfo(files = depset([archive, init] + shared)),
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
        MERCURY_RUNNER,
        library = attr.string(doc = "The NAME of its files. By default, that of the target."),
        modules = attr.label_list(providers = _BUILT, allow_empty = False, doc = "The modules that the archive holds."),
        deps = attr.label_list(providers = _BUILT, doc = "What else is linked wherever it is: the packages that it imports."),
        shared = attr.bool(doc = "Whether to make `libNAME.so` too."),
        options = attr.label(providers = [MercuryOptionsInfo], doc = "The `mercury_options` that it is linked with. By default, those of its first module."),
        flags = attr.string_list(doc = "Flags of `mmc` for linking it, after those of `options`."),
        link_srcs = _LINK_SRCS,
    ),
    toolchains = TOOLCHAINS,
    provides = [MercuryInfo],
)
