"""Reading case files and tables as people write them, and writing a case file.

A case file is read in these steps:

- `text`: from bytes to text, in any encoding, with the file's checksum.
- `yaml_reader`: from text to a tree of strings, each with its line.
- `schema`: every key, with its kind of value. `values` reads those, with `numbers` and `units`.
- `key_reader`: from keys to parts, collecting every fault. `case_file` makes a case of the parts.
- `doubts`: what a valid file may not mean.

A table is read by `workbooks` (cells), `tables` (header and rows) and `lists` (defects, cables and
splices). `names` has what people call its columns, and `other_list` gives a rope another list.

`unload` turns a case back into keys, and `saving` writes them. `examples` finds the shipped cases.
"""
