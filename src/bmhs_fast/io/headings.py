"""What a column's heading says about it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_WORDS = {
    "value": "value profit benefit utility score revenue gain worth reward return payoff npv point priority "
    "val wert nutzen gewinn valeur valor valore 价值 價值 收益 利润 利潤 効用 価値",
    "weight": "weight cost volume size mass space time hour duration length area budget effort wt vol "
    "gewicht kosten volumen poids coût peso costo 重量 体积 體積 成本 质量 費用 费用 重さ",
    "unclear": "price amount preis prix precio 价格 價格 金额",
    "name": "name item id label product sku title project description article artikel bezeichnung nom "
    "nombre 名称 名稱 物品 名字 编号 名前",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_LETTERS = {"v": "value", "p": "value", "w": "weight"}

_COST = re.compile(r"\b(costs?|prices?|salary|wages?|kosten|preis|prix|coût|costo|precio)\b|成本|价格|價格|费用|費用")
_LOSS = re.compile(r"\b(loss|losses|penalty|penalties|errors?|verlust|perte)\b|损失|損失")
_LABEL = re.compile(
    r"(?:team|club|group|category|class|type|kind|cluster|region|zone|district|department|dept|position|layer|family"
    r"|gruppe|kategorie|équipe|groupe|equipo|grupo)(?: ?(?:id|no\.?|nr\.?|number|code|#))?|.* id"
)

_DEMAND = re.compile(
    r"(quantity|qty|count|copies|pieces|pcs|demand|anzahl|stückzahl|quantité|cantidad|数量|數量)\.?"
    r"|(quantity|qty\.?|pieces|pcs\.?) (needed|required|ordered)|(required|order) (quantity|qty\.?)"
    r"|(no\.?|nr\.?|number|#) of (pieces|pcs\.?|parts|items|copies|units|bars|boards|cuts|lengths)"
)

# Headings of what would change the problem, if it were not ignored.
_QUANTITY = re.compile(
    r"\b(quantity|quantities|qty|stock|inventory|copies|counts?|units|pieces|pcs|available|availability|on hand"
    r"|supply|multiplicity|max|maximum|limit|anzahl|menge|stück|stückzahl|bestand|quantité|cantidad)\b|数量|數量|库存|庫存|個数|在庫"
)
_CONDITION = re.compile(
    r"\b(must|mandatory|required?|requires|compulsory|essential|forced?|locked?|included?|excluded?|banned"
    r"|depends|dependency|dependencies|prerequisites?|conflicts?|incompatible|pflicht|obligatoire|obligatorio)\b|必选|必選|必须|必須"
)
_MATERIAL = re.compile(
    r"\b(materials?|grade|alloy|species|profile|section|colou?r|finish|thickness|diameter|werkstoff|profil|matériau"
    r"|matière)\b|材料|材质|材質"
)


def key(heading: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(heading)).casefold().split())


def without_unit(heading: object) -> str:
    return re.split(r"[(\[]", key(heading))[0].strip()


def spellings(headings: Iterable[object]) -> set[str]:
    """The keys by which an option may name these columns."""
    return {spell(heading) for heading in headings for spell in (key, without_unit)}


def spaced(heading: object) -> str:
    """In lower case, without its unit, and with a space between words however they were joined."""
    return without_unit(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", str(heading)[:200]))


def suggests_cost(heading: object) -> bool:
    """What is to be minimised where no column is a value, and is the weight where no other column is one."""
    return _COST.search(spaced(heading)) is not None


def suggests_loss(heading: object) -> bool:
    """What is to be minimised where no column is a value or a cost."""
    return _LOSS.search(spaced(heading)) is not None


def suggests_labels(heading: object) -> bool:
    """Whether numbers under this heading say which group an item is in, rather than how much."""
    return _LABEL.fullmatch(spaced(heading)) is not None


def suggests_quantity(heading: object) -> bool:
    return _QUANTITY.search(spaced(heading)) is not None


def is_demand(heading: object) -> bool:
    return _DEMAND.fullmatch(spaced(heading)) is not None


def suggests_condition(heading: object) -> bool:
    """Whether the column may say that items must be taken, left, or taken only with others."""
    return _CONDITION.search(spaced(heading)) is not None


def suggests_material(heading: object) -> bool:
    """Whether items that differ in the column may not be cut from the same stock."""
    return _MATERIAL.search(spaced(heading)) is not None


def role(heading: object) -> str | None:
    """What a heading says that its column is: "value", "weight", "name", "unclear" or nothing."""
    text = spaced(heading)
    words = re.findall(r"[^\W\d_]+", text)
    if len(words) == 1 and words[0] in _LETTERS:
        return _LETTERS[words[0]]
    roles = {_ROLES.get(word) or _ROLES.get(word.removesuffix("s")) for word in words}
    if not text.isascii():  # Chinese and Japanese put no spaces between words
        roles |= {_ROLES[word] for word in _ROLES if word[0] > "\u3000" and word in text}
    if {"value", "weight"} <= roles:
        return None if "per" in words or "ratio" in words or "/" in text else "unclear"
    return next((found for found in ("value", "weight", "unclear", "name") if found in roles), None)
