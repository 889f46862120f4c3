"""The rules behind the macros mercury_module and mercury_cycle.

A module that is in no cycle is one target. One in a cycle is two: NAME.source describes it to
the cycle's target, which declares the actions of all its modules, and NAME hands on its share.
"""

load("//rules/private:steps.bzl", "MERCURY_RUNNER")
load(":providers.bzl", "MercuryCycleInfo", "MercuryInfo", "MercuryOptionsInfo", "MercurySourceInfo", "MercuryStagingInfo")
load(":stages.bzl", "build_component")
load(":toolchain.bzl", "TOOLCHAINS")

# The macro mercury_module documents these.
SOURCE_ATTRS = {
    "cycle_imports": attr.string_list(),
    "deps": attr.label_list(providers = [MercuryInfo, MercuryStagingInfo]),
    "fact_tables": attr.label_list(allow_files = True),
    "flags": attr.string_list(),
    "has_submodules": attr.bool(),
    "hdrs": attr.label_list(allow_files = True),
    "heavy": attr.bool(),
    "include_files": attr.label_list(allow_files = True),
    "installed": attr.string_list(),
    "intermodule_optimization": attr.bool(),
    "module": attr.string(),
    "nested": attr.string_list(),
    "options": attr.label(providers = [MercuryOptionsInfo]),
    "src": attr.label(allow_single_file = [".m"], mandatory = True),
}

def read_source(ctx):
    """Gathers the attributes of a module.

    Args:
      ctx: The context of a rule that has SOURCE_ATTRS.

    Returns:
      A struct.
    """
    return struct(
        name = ctx.attr.module or ctx.file.src.basename[:-len(".m")],
        src = ctx.file.src,
        nested = ctx.attr.nested,
        is_parent = ctx.attr.has_submodules or bool(ctx.attr.nested),
        optimized = ctx.attr.intermodule_optimization,
        options = [ctx.attr.options[MercuryOptionsInfo].record] if ctx.attr.options else [],
        flags = ctx.attr.flags,
        deps = [dep[MercuryStagingInfo] for dep in ctx.attr.deps],
        cycle_imports = ctx.attr.cycle_imports,
        installed = ctx.attr.installed,
        heavy = ctx.attr.heavy,
        hdrs = ctx.files.hdrs,
        include_files = ctx.files.include_files,
        fact_tables = ctx.files.fact_tables,
    )

def _module_impl(ctx):
    source = read_source(ctx)
    return build_component(ctx, [source])[source.name]

mercury_module = rule(
    implementation = _module_impl,
    doc = "A module that is in no cycle.",
    attrs = dict(MERCURY_RUNNER, **SOURCE_ATTRS),
    toolchains = TOOLCHAINS,
    provides = [MercuryInfo],
)

def _source_impl(ctx):
    return [MercurySourceInfo(source = read_source(ctx))]

mercury_cycle_source = rule(implementation = _source_impl, doc = "Describes a module to its cycle.", attrs = SOURCE_ATTRS)

def _cycle_impl(ctx):
    members = build_component(ctx, [source[MercurySourceInfo].source for source in ctx.attr.sources])
    return [
        DefaultInfo(files = depset(transitive = [providers[0].files for providers in members.values()])),
        MercuryCycleInfo(members = members),
    ]

mercury_cycle = rule(
    implementation = _cycle_impl,
    doc = "Declares the actions of the modules of a cycle.",
    attrs = dict(MERCURY_RUNNER, sources = attr.label_list(providers = [MercurySourceInfo], allow_empty = False)),
    toolchains = TOOLCHAINS,
)

def _member_impl(ctx):
    name = ctx.attr.source[MercurySourceInfo].source.name
    members = ctx.attr.cycle[MercuryCycleInfo].members
    if name not in members:
        fail("%s does not list %s: run Gazelle to update the BUILD files" % (ctx.attr.cycle.label, ctx.label))
    return members[name]

mercury_module_in_cycle = rule(
    implementation = _member_impl,
    doc = "Hands on one module's share of a cycle.",
    attrs = {
        "cycle": attr.label(providers = [MercuryCycleInfo], mandatory = True),
        "source": attr.label(providers = [MercurySourceInfo], mandatory = True),
    },
    provides = [MercuryInfo],
)
