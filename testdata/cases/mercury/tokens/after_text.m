:- module after_text.
:- interface.
:- include_module child.
