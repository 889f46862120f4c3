"""Lists the OCaml packages of this machine, for a repository rule."""

load("//rules/private:host.bzl", "exists", "path_list")

def _lines(ctx, command, directories):
    result = ctx.execute(command, environment = {"OCAMLPATH": ":".join(directories)})
    return [line for line in result.stdout.splitlines() if line]

def _entries(ctx, directory):
    return ctx.path(directory).readdir() if directory.startswith("/") and exists(ctx, directory) else []

def findlib_files(ctx, ocamlfind, first, extensions):
    """Returns findlib's settings, and the files of every package that it can find.

    Args:
      ctx: A repository context.
      ocamlfind: The path of ocamlfind, which need not exist.
      first: Directories that are searched before OCAMLPATH.
      extensions: The extensions of the files that count in a package's directory, besides META files.

    Returns:
      A sorted list of absolute paths.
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
    for directory in {directory: None for directory in directories}:
        files += [
            str(entry)
            for entry in _entries(ctx, directory)
            if entry.basename == "META" or entry.basename.rpartition(".")[2] in extensions
        ]
    return sorted({file: None for file in files}.keys())
