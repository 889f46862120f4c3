"""Lists the OCaml packages of this machine, for a repository rule."""

load("//rules/private:host.bzl", "exists", "path_list")

FINDLIB_VARIABLES = ["CAML_LD_LIBRARY_PATH", "OCAMLFIND_CONF", "OCAMLLIB", "OCAMLPATH"]

def _lines(ctx, command, directories):
    result = ctx.execute(command, environment = {"OCAMLPATH": ":".join(directories)})
    return [line for line in result.stdout.splitlines() if line]

def _set(paths):
    return sorted({path: None for path in paths}.keys())

def _entries(ctx, directory):
    return ctx.path(directory).readdir() if directory.startswith("/") and exists(ctx, directory) else []

def findlib_packages(ctx, ocamlfind, first):
    """Finds every package that findlib can.

    Args:
      ctx: A repository context.
      ocamlfind: The path of ocamlfind, which need not exist.
      first: Directories that are searched before OCAMLPATH.

    Returns:
      A struct of sorted absolute paths: the directories of the packages, and as files findlib's settings and the META files outside those.
    """
    search = first + path_list(ctx, "OCAMLPATH")
    files, directories = [], []
    if ocamlfind.startswith("/") and exists(ctx, ocamlfind):
        names = [line.split(" ")[0] for line in _lines(ctx, [ocamlfind, "list"], search)]
        directories = _lines(ctx, [ocamlfind, "query", "-format", "%d"] + names, search)
        directories += _lines(ctx, [ocamlfind, "printconf", "stdlib"], search)
        for conf in _lines(ctx, [ocamlfind, "printconf", "conf"], search):
            files += [conf, conf + ".d"]
        search = _lines(ctx, [ocamlfind, "printconf", "path"], search)
    for directory in search:
        for entry in _entries(ctx, directory):
            if entry.basename.startswith("META."):
                files.append(str(entry))
            elif entry.get_child("META").exists:
                directories.append(str(entry))
    return struct(files = _set(files), directories = _set(directories))

def loadable_files(ctx, packages):
    """Returns the files that loading any of some packages as a plugin reads.

    Args:
      ctx: A repository context.
      packages: What findlib_packages returned.

    Returns:
      A list of absolute paths.
    """
    return packages.files + [
        str(entry)
        for directory in packages.directories
        for entry in _entries(ctx, directory)
        if entry.basename == "META" or entry.basename.endswith(".cmxs")
    ]
