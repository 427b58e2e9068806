"""SPARQL: grammar → algebra → mxm chains for the graph patterns, Polars for the rest."""
