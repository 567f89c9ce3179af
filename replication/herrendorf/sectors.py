"""Model-labelled matches of BEA's industries to the sectors of the paper's Appendices B and C."""

from collections.abc import Iterable, Mapping

from econ.accounts import Concordance, Hierarchy
from econ.errors import DataError

AGRICULTURE, MANUFACTURING, SERVICES = GOODS = ["Agriculture", "Manufacturing", "Services"]
TRADE, GOVERNMENT = "Trade and transport", "Government"

# The industries of BEA's tables for 1947–62, with warehousing in transportation.
SECTORS = Hierarchy(
    {
        AGRICULTURE: ["111CA", "113FF"],
        MANUFACTURING: ["Mining", "Construction", "Manufactures"],
        "Mining": ["211", "212", "213"],
        "Construction": ["23"],
        "Manufactures": [
            "321", "327", "331", "332", "333", "334", "335", "3361MV", "3364OT", "337", "339",
            "311FT", "313TT", "315AL", "322", "323", "324", "325", "326",
        ],
        SERVICES: [
            "Finance and real estate", "Professional and business", "Health and social assistance",
            "Information", "Utilities", "Education", GOVERNMENT, "Leisure, lodging and other",
            TRADE,
        ],
        "Finance and real estate": ["52", "531", "532RL"],
        "Professional and business": ["54", "55", "56"],
        "Health and social assistance": ["62"],
        "Information": ["51"],
        "Utilities": ["22"],
        "Education": ["61"],
        GOVERNMENT: ["GFG", "GFE", "GSLG", "GSLE"],
        "Leisure, lodging and other": ["71", "721", "722", "81"],
        TRADE: ["42", "44RT", "48"],
    }
)  # fmt: skip
# A later, finer code starts with that of its industry in 1947, except for these.
_RENAMED = {
    "441": "44RT", "445": "44RT", "452": "44RT", "4A0": "44RT", "493": "48", "HS": "531",
    "ORE": "531", "Used": "Used", "Other": "Other",
}  # fmt: skip
# The lines of GDP by industry that are not named as the use table names them.
LINES: Mapping[str, str | tuple[str, ...]] = {
    "48": "Transportation and warehousing",
    "GFG": ("Federal", "General government"),
    "GFE": ("Federal", "Government enterprises"),
    "GSLG": ("State and local", "General government"),
    "GSLE": ("State and local", "Government enterprises"),
}


def to_1947(codes: Iterable[str]) -> dict[str, str]:
    """The industry or commodity of 1947 that each of any year's codes falls in."""
    homes, leaves = {}, SECTORS.leaves()
    for code in codes:
        found = [_RENAMED[code]] if code in _RENAMED else list(filter(code.startswith, leaves))
        if len(found) != 1:
            raise DataError(
                f"The industry {code!r} has no place among those of 1947. Use the summary tables "
                "that econ.datasets.downloads() lists."
            )
        homes[code] = found[0]
    return homes


def grouping(groups: Iterable[str]) -> Concordance:
    """From the industries under each of these labels to the label."""
    return Concordance.from_groups({group: SECTORS.leaves(group) for group in groups})
