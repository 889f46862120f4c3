% This module and even import each other.
:- module odd.
:- interface.

:- func name = string.
:- func law = string.

:- implementation.
:- import_module even, phrase, string.

name = "odd".
law = odd.name ++ phrase.follows ++ even.name.
