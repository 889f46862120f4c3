:- module text.
:- interface.

    % A separate submodule, in words.m.
:- include_module words.

    % A nested one.
:- module marks.
:- interface.
:- func comma = string.
:- func stop = string.
:- end_module marks.

:- implementation.
:- import_module string.

    % Only the submodules can see this.
:- func space = string.

space = " ".

:- module marks.
:- implementation.
comma = "," ++ space.
stop = ".\n".
:- end_module marks.
