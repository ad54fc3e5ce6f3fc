from .terrain import Terrain

class Position:
    def __init__(self, terrain: Terrain) -> None: ...
