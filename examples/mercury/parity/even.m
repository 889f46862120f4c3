% This module and odd import each other.
:- module even.
:- interface.

:- func name = string.
:- func law = string.

:- implementation.
:- import_module odd, phrase, string.

name = "even".
law = even.name ++ phrase.follows ++ odd.name.
