# The real LHAPDF, which judges the sets that ccfm reads and writes in the tests.
channels: [conda-forge, nodefaults]
dependencies: [lhapdf=6.5, python=3.12]
