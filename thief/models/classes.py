"""Finding the class that params.yaml names."""

from thief.support.errors import suggest
from thief.support.functions import import_named


def find_class(dotted: object) -> type:
    """Raises ValueError with the cause and the remedy."""
    module, _, name = str(dotted).rpartition(".")
    if not all(part.isidentifier() for part in (*module.split("."), name)):
        raise ValueError(f"{dotted!r} is not a module and a class. Write it like sklearn.linear_model.Ridge.")
    imported = import_named(module)
    found = getattr(imported, name, None)
    if not isinstance(found, type):
        classes = [key for key, value in vars(imported).items() if isinstance(value, type)]
        raise ValueError(f"{module} has no class '{name}'. {suggest(name, classes)}")
    return found
