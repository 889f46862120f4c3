"""The macros mercury_module and mercury_cycle."""

load(":module.bzl", "mercury_cycle_source", "mercury_module_in_cycle", _cycle = "mercury_cycle", _module = "mercury_module")

_SOURCE = ".source"

def mercury_module(
        name,
        src,
        module = None,
        nested = None,
        has_submodules = None,
        options = None,
        flags = None,
        deps = None,
        cycle = None,
        cycle_imports = None,
        installed = None,
        hdrs = None,
        include_files = None,
        fact_tables = None,
        intermodule_optimization = None,
        heavy = None,
        **kwargs):
    """Compiles one `.m` file to interfaces, C and objects, with an action for each stage.

    Args:
      name: The name of the target. In a cycle, `NAME.source` is taken too.
      src: The source.
      module: The name that it declares. By default, that of the file without `.m`.
      nested: The full names of the modules that are nested in it.
      has_submodules: Whether it has an `include_module`. It is implied by `nested`.
      options: The `mercury_options` of its directory.
      flags: Flags of `mmc` for this module, after those of `options`. A main module's count for linking too.
      deps: Its parent and the modules that it imports, or libraries that hold them, but none of its own cycle.
      cycle: The `mercury_cycle` that it is in.
      cycle_imports: The names of those that are in its cycle, which `deps` cannot hold.
      installed: The modules, other than standard ones, that it imports from installed libraries.
      hdrs: The headers that its C code includes, directly or not.
      include_files: The files of its `include_file`.
      fact_tables: The files of its `pragma fact_table`.
      intermodule_optimization: Whether it writes `.opt` files, and reads those of all that it leads to. Its flags alone do not turn that on.
      heavy: Has Bazel set 8 GiB of memory aside for each stage. Bazel 4 cannot.
      **kwargs: The attributes that all rules have.
    """
    attrs = dict(
        kwargs,
        src = src,
        module = module,
        nested = nested,
        has_submodules = has_submodules,
        options = options,
        flags = flags,
        deps = deps,
        cycle_imports = cycle_imports,
        installed = installed,
        hdrs = hdrs,
        include_files = include_files,
        fact_tables = fact_tables,
        intermodule_optimization = intermodule_optimization,
        heavy = heavy,
    )
    if cycle:
        mercury_cycle_source(name = name + _SOURCE, **attrs)
        mercury_module_in_cycle(name = name, cycle = cycle, source = name + _SOURCE, **kwargs)
    else:
        _module(name = name, **attrs)

def _source_label(label):
    if ":" not in label and "//" in label:
        label += ":" + label.rpartition("/")[2]
    return label + _SOURCE

# buildifier: disable=unused-variable
def mercury_cycle(name, modules, first = None, **kwargs):
    """Joins modules that import each other. Each still has its own actions, so they build in parallel.

    Args:
      name: The name of the target.
      modules: The `mercury_module` targets, each of which names this one in `cycle`.
      first: The name of the first module, by which Gazelle knows the cycle again.
      **kwargs: The attributes that all rules have.
    """
    _cycle(name = name, sources = [_source_label(label) for label in modules], **kwargs)
