"""RDF files to a `Dataset`: text -> columns of term keys -> columns of ids."""

from grbalgos.rdf.loading.encoder import dataset_from_keys
from grbalgos.rdf.loading.files import read_dataset

__all__ = ["dataset_from_keys", "read_dataset"]
