"""The lambdapi_module and lambdapi_package rules."""

load("//rules/private:steps.bzl", "HEAVY", "LAMBDAPI_RUNNER", "file_record", "run_step", "write_record")
load(":providers.bzl", "LambdapiInfo", "LambdapiStagingInfo")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE", "checker_record")

_PROVIDERS = [LambdapiInfo, LambdapiStagingInfo]

def _first_part(path):
    return path[len("{|"):].partition("|}")[0] if path.startswith("{|") else path.partition(".")[0]

def _records(deps):
    return [dep[LambdapiStagingInfo].record.path for dep in deps]

def _objects(deps, own = []):
    return depset(own, transitive = [dep[LambdapiInfo].objects for dep in deps])

def _support(deps, own):
    return depset(own, transitive = [dep[LambdapiStagingInfo].support for dep in deps])

def _module_impl(ctx):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    deps, src = ctx.attr.deps, ctx.file.src
    lpo, traits = [ctx.actions.declare_file(ctx.label.name + suffix) for suffix in [".lpo", ".lpt"]]
    names = [_first_part(path) for path in ctx.attr.installed]
    libraries = {name: toolchain.libraries[name] for name in names if name in toolchain.libraries}
    why3_config = toolchain.why3_config if ctx.attr.why3 else []
    tools = toolchain.tools if ctx.attr.flags else []
    record = write_record(ctx, "module", {
        "aliases": ctx.attr.aliases,
        "checker": checker_record(toolchain.checker, why3_config),
        "data": [file_record(file) for file in ctx.files.data],
        "deps": _records(deps),
        "flags": ctx.attr.flags,
        "installed": ctx.attr.installed,
        "label": "//%s:%s" % (ctx.label.package, ctx.label.name),
        "libraries": {name: directory.path for name, directory in libraries.items()},
        "module": ctx.attr.module,
        "object": lpo.path,
        "root": "external/" + ctx.label.workspace_name if ctx.label.workspace_name else "",
        "src": file_record(src),
        "tools": [tool.path for tool in tools],
        "traits": traits.path,
    })
    support = _support(deps, [record] + libraries.values())

    # An object does not reflect all that its module passes on, so the objects of the whole closure are inputs.
    inputs = [src, toolchain.files, support, _objects(deps)] + why3_config + ctx.files.data + tools
    run_step(ctx, "lambdapi", "check", record, inputs, "LambdapiCheck", src.short_path, [lpo, traits], heavy = ctx.attr.heavy)
    return [
        DefaultInfo(files = depset([lpo])),
        LambdapiInfo(objects = _objects(deps, [lpo])),
        LambdapiStagingInfo(record = record, support = depset([traits], transitive = [support])),
    ]

lambdapi_module = rule(
    implementation = _module_impl,
    doc = """Checks one `.lp` or `.dk` file, and makes `NAME.lpo`.

The check fails if the source requires a module that is neither in `deps` nor in `installed`.""",
    attrs = dict(
        LAMBDAPI_RUNNER,
        src = attr.label(allow_single_file = [".lp", ".dk"], mandatory = True, doc = "The source."),
        module = attr.string(mandatory = True, doc = "Its module path, spelled as its importers spell it, such as `org.base.nat`."),
        aliases = attr.string_list(doc = "The other module paths by which it is required. A user of one checks the source again."),
        deps = attr.label_list(providers = _PROVIDERS, doc = "The modules that it requires, or packages that hold them."),
        installed = attr.string_list(doc = "The paths of the modules that it requires from the toolchain's library root."),
        flags = attr.string_list(doc = "Further flags for `lambdapi check`."),
        heavy = HEAVY,
        data = attr.label_list(allow_files = True, doc = "The files for the commands of `--confluence` and `--termination`, which start at the root of the repository."),
        why3 = attr.bool(doc = "Gives it the toolchain's `why3_config`, which the `why3` tactic needs."),
    ),
    toolchains = TOOLCHAINS,
    provides = [LambdapiInfo],
)

def _package_impl(ctx):
    modules = ctx.attr.modules
    record = write_record(ctx, "package", {"deps": _records(modules)})
    return [
        DefaultInfo(files = depset(transitive = [module[DefaultInfo].files for module in modules])),
        LambdapiInfo(objects = _objects(modules)),
        LambdapiStagingInfo(record = record, support = _support(modules, [record])),
    ]

lambdapi_package = rule(
    implementation = _package_impl,
    doc = "All the modules of one `lambdapi.pkg`, or of one directory of it. Building it checks them, and a module that has it in `deps` may require any of them.",
    attrs = {"modules": attr.label_list(providers = _PROVIDERS, doc = "The modules.")},
    provides = [LambdapiInfo],
)
