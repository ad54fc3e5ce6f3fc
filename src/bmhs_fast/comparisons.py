"""The parameters of the seven algorithms that the paper compares BMHS with. The defaults are its Table 1."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ._support.parameters import Published, count_field, rate_field, real_field


@dataclass(frozen=True)
class HS(Published):
    """Harmony search (Geem, Kim and Loganathan 2001), on [0, 1] for each item and rounded to evaluate.

    Parameters
    ----------
    hms, hmcr, par
        The size of the memory, the chance of drawing on it, and the chance of adjusting what is drawn.
    bw
        The largest adjustment.
    """

    name: ClassVar[str] = "hs"
    kernel: ClassVar[str] = "_comparison.hs.Hs"
    bytes_per_item: ClassVar[float] = 4
    hms: int = count_field(5)
    hmcr: float = rate_field(0.9)
    par: float = rate_field(0.33)
    bw: float = real_field(1.0)


@dataclass(frozen=True)
class NGHS(Published):
    """Novel global harmony search (Zou, Gao, Li and Wu 2011).

    Parameters
    ----------
    hms
        The size of the memory. None means 5 below 100 items and 30 from there on.
    pm
        The chance that a component mutates. None means 2 / n.
    """

    name: ClassVar[str] = "nghs"
    kernel: ClassVar[str] = "_comparison.nghs.Nghs"
    bytes_per_item: ClassVar[float] = 4
    hms: int | None = count_field(None)
    pm: float | None = rate_field(None)

    def size(self, items: int) -> int:
        return self.hms or (5 if items < 100 else 30)


@dataclass(frozen=True)
class ABHS(Published):
    """Adaptive binary harmony search (Wang, Yang, Xu, Niu, Pardalos and Fei 2013).

    Parameters
    ----------
    hms, par
        The size of the memory, and the chance that a bit drawn from it is the best member's instead.
    c
        About how many bits of a harmony are tossed anew.
    ngc
        New harmonies in a generation.
    """

    name: ClassVar[str] = "abhs"
    kernel: ClassVar[str] = "_comparison.abhs.Abhs"
    hms: int = count_field(30)
    par: float = rate_field(0.2)
    c: float = real_field(15.0)
    ngc: int = count_field(20, 1, 2**16)


@dataclass(frozen=True)
class DBPSO(Published):
    """Discrete binary particle swarm optimisation (Kennedy and Eberhart 1997).

    Parameters
    ----------
    population
        The number of particles.
    c1, c2
        The pull towards a particle's own best position and towards the swarm's.
    chi
        The constriction factor on the new velocity.
    v_max
        Velocities stay within plus and minus this.
    """

    name: ClassVar[str] = "dbpso"
    kernel: ClassVar[str] = "_comparison.dbpso.Dbpso"
    bytes_per_item: ClassVar[float] = 6
    population: int = count_field(30)
    c1: float = real_field(2.0)
    c2: float = real_field(2.0)
    chi: float = rate_field(0.8)
    v_max: float = real_field(6.0, 16)


@dataclass(frozen=True)
class CROG(Published):
    """Chemical reaction optimisation with a greedy strategy (Truong, Li and Xu 2013).

    Parameters
    ----------
    population
        The number of molecules at the start.
    ke_loss_rate
        The least share of its surplus energy that a molecule keeps when it hits the wall.
    initial_ke
        Each molecule's kinetic energy at the start, in units of value.
    mole_coll
        The chance that a reaction is between two molecules.
    buffer
        The central energy buffer at the start.
    alpha
        A molecule decomposes after this many collisions without improving.
    beta
        Two molecules fuse when neither has more kinetic energy than this.
    """

    name: ClassVar[str] = "crog"
    kernel: ClassVar[str] = "_comparison.crog.Crog"
    bytes_per_item: ClassVar[float] = 1 / 2
    population: int = count_field(20)
    ke_loss_rate: float = rate_field(0.8)
    initial_ke: float = real_field(100.0)
    mole_coll: float = rate_field(0.2)
    buffer: float = real_field(0.0)
    alpha: int = count_field(500, 0)
    beta: float = real_field(10.0)


@dataclass(frozen=True)
class LHS(Published):
    """Learned harmony search (Li, Ouyang, Gao and others 2013): a reconstruction.

    Parameters
    ----------
    hms
        The size of the memory.
    par_min, par_max
        The range of the pitch adjustment rate, which rises by the BMHS paper's eq. 7.
    bw
        The largest pitch adjustment.
    learning
        L: the longest step towards the best member, as a multiple of the distance to it.
    """

    name: ClassVar[str] = "lhs"
    kernel: ClassVar[str] = "_comparison.lhs.Lhs"
    bytes_per_item: ClassVar[float] = 4
    reconstruction: ClassVar[bool] = True
    hms: int = count_field(5)
    par_min: float = rate_field(0.01)
    par_max: float = rate_field(0.99)
    bw: float = real_field(0.001)
    learning: float = real_field(1.5)


@dataclass(frozen=True)
class HQEA(Published):
    """Hybrid quantum-inspired evolutionary algorithm (Qin, Huang, Zheng and others 2011): a reconstruction.

    Parameters
    ----------
    alpha, beta
        The exponents of pheromone and of value per weight in an item's attraction.
    rho
        The share of pheromone that lasts a generation.
    population
        u: the number of quantum individuals.
    q
        The pheromone that the best selection lays in a generation.
    rotation
        The angle by which a qubit turns towards the best selection, in multiples of pi.
    """

    name: ClassVar[str] = "hqea"
    kernel: ClassVar[str] = "_comparison.hqea.Hqea"
    bytes_per_item: ClassVar[float] = 4
    reconstruction: ClassVar[bool] = True
    alpha: float = real_field(1.0, 16)
    beta: float = real_field(3.0, 16)
    rho: float = rate_field(0.9)
    population: int = count_field(60)
    q: float = real_field(10.0)
    rotation: float = real_field(0.01, 0.5)
