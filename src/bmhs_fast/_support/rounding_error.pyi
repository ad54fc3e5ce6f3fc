FEW_ROUNDINGS: float
PAIRWISE: int

def allowance(magnitude: float, roundings: float) -> float: ...
