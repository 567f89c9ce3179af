"""Model-labelled mappings between the paper's sectors and factors and those of our sources."""

from econ.accounts import Concordance

# The paper's sectors, in its order: BEA's codes, and the first digits of BLS's (2022 NAICS).
# BLS does not survey farms, so they borrow the support activities for agriculture, as in the paper.
_CODES = {
    "Farms": ("111CA", "115"),
    "Forestry, fishing, and related activities": ("113FF", "113 115"),
    "Oil and gas extraction": ("211", "211"),
    "Mining, except oil and gas": ("212", "212"),
    "Support activities for mining": ("213", "213"),
    "Utilities": ("22", "22"),
    "Construction": ("23", "23"),
    "Food and beverage and tobacco products": ("311FT", "311 312"),
    "Textile mills and textile product mills": ("313TT", "313 314"),
    "Apparel and leather and allied products": ("315AL", "315 316"),
    "Wood products": ("321", "321"),
    "Paper products": ("322", "322"),
    "Printing and related support activities": ("323", "323"),
    "Petroleum and coal products": ("324", "324"),
    "Chemical products": ("325", "325"),
    "Plastics and rubber products": ("326", "326"),
    "Nonmetallic mineral products": ("327", "327"),
    "Primary metals": ("331", "331"),
    "Fabricated metal products": ("332", "332"),
    "Machinery": ("333", "333"),
    "Computer and electronic products": ("334", "334"),
    "Electrical equipment, appliances, and components": ("335", "335"),
    "Motor vehicles, bodies and trailers, and parts": ("3361MV", "3361 3362 3363"),
    "Other transportation equipment": ("3364OT", "3364 3365 3366 3369"),
    "Furniture and related products": ("337", "337"),
    "Miscellaneous manufacturing": ("339", "339"),
    "Wholesale trade": ("42", "42"),
    "Retail trade": ("441 445 452 4A0", "44 45"),
    "Air transportation": ("481", "481"),
    "Railroad transportation": ("482", "482"),
    "Water transportation": ("483", "483"),
    "Truck transportation": ("484", "484"),
    "Transit and ground passenger transportation": ("485", "485"),
    "Pipeline transportation": ("486", "486"),
    "Other transportation and support activities": ("487OS", "487 488 492"),
    "Warehousing and storage": ("493", "493"),
    "Publishing industries (includes software)": ("511", "513"),
    "Motion picture and sound recording industries": ("512", "512"),
    "Broadcasting and telecommunications": ("513", "516 517"),
    "Information and data processing services": ("514", "518 519"),
    "Federal Reserve banks and credit intermediation": ("521CI", "521 522"),
    "Securities, commodity contracts, and investments": ("523", "523"),
    "Insurance carriers and related activities": ("524", "524"),
    "Funds, trusts, and other financial vehicles": ("525", "525"),
    "Real estate": ("HS ORE", "531"),
    "Rental and leasing services and lessors of intangible assets": ("532RL", "532 533"),
    "Legal services": ("5411", "5411"),
    "Miscellaneous professional, scientific, and technical services": (
        "5412OP",
        "5412 5413 5414 5416 5417 5418 5419",
    ),
    "Computer systems design and related services": ("5415", "5415"),
    "Management of companies and enterprises": ("55", "55"),
    "Administrative and support services": ("561", "561"),
    "Waste management and remediation services": ("562", "562"),
    "Educational services": ("61", "61"),
    "Ambulatory health care services": ("621", "621"),
    "Hospitals and nursing and residential care facilities": ("622 623", "622 623"),
    "Social assistance": ("624", "624"),
    "Performing arts, spectator sports, museums, and related activities": ("711AS", "711 712"),
    "Amusements, gambling, and recreation industries": ("713", "713"),
    "Accommodation": ("721", "721"),
    "Food services and drinking places": ("722", "722"),
    "Other services, except government": ("81", "81"),
    "Federal government": ("GFGD GFGN GFE", "9991"),
    "State and local government": ("GSLG GSLE", "9992 9993"),
}
BEA = Concordance.from_groups({sector: codes.split() for sector, (codes, _) in _CODES.items()})
# Not a concordance, since the jobs that farms borrow are counted twice.
NAICS = {sector: codes.split() for sector, (_, codes) in _CODES.items()}
SECTORS = list(_CODES)


def _starting(*digits: str) -> list[str]:
    return [sector for sector, (codes, _) in _CODES.items() if codes.startswith(digits)]


def _from_lines(special: dict[str, list[str]], sectors: list[str] = SECTORS) -> Concordance:
    """From the lines of a BEA table. Most sectors are one line, of the same name."""
    return Concordance.from_groups({sector: special.get(sector, [sector]) for sector in sectors})


MANUFACTURING = _starting("3")

_HEALTH = {
    "Hospitals and nursing and residential care facilities": [
        "Hospitals",
        "Nursing and residential care facilities",
    ]
}
_BANKS = "Federal Reserve banks and credit intermediation"
_GOVERNMENT = {"Federal government": ["Federal"], "State and local government": ["State and local"]}
PRIVATE_CAPITAL = _from_lines(
    {**_HEALTH, _BANKS: ["Federal Reserve banks", "Credit intermediation and related activities"]},
    [sector for sector in SECTORS if sector not in _GOVERNMENT],
)
PUBLIC_CAPITAL = Concordance.from_groups(_GOVERNMENT)
_WORKER_LINES = {
    **_HEALTH,
    **_GOVERNMENT,
    _BANKS: ["Federal Reserve banks, credit intermediation, and related activities"],
    "Railroad transportation": ["Rail transportation"],
}
WORKERS = _from_lines(_WORKER_LINES)
OUTPUT = _from_lines(
    {
        **_WORKER_LINES,
        "Publishing industries (includes software)": [
            "Publishing industries, except internet (includes software)"
        ],
        "Information and data processing services": [
            "Data processing, internet publishing, and other information services"
        ],
    }
)

# The paper's Table A1: the major groups of the Standard Occupational Classification.
OCCUPATIONS = Concordance.from_groups(
    {
        "Professional": [11, 13, 15, 17, 19],
        "Education and health": [21, 23, 25, 27, 29],
        "Food service and maintenance": [31, 33, 35, 37, 39],
        "Sales, clerical and construction": [41, 43, 45, 47, 49],
        "Production and transportation": [51, 53],
    }
)
LABOR = list(OCCUPATIONS.targets)
CAPITAL = "Capital"

# GGDC's sectors follow ISIC rev. 3: publishing is manufacturing, hotels and restaurants are trade,
# communications are transport, and real estate and business services are finance.
GGDC = Concordance.from_groups(
    {
        "Agriculture": _starting("11"),
        "Mining": _starting("21"),
        "Manufacturing": _starting("3", "511"),
        "Utilities": _starting("22"),
        "Construction": _starting("23"),
        "Trade": _starting("42", "44", "72"),
        "Transport": _starting("48", "49", "513"),
        "Finance": _starting("514", "52", "HS", "53", "54", "55", "561"),
        "Other services": _starting("512", "562", "6", "71", "81", "G"),
    }
)
# Harrigan and Zakrajšek's industries. Their printing includes publishing.
TWELVE = Concordance.from_groups(
    {
        "Food": _starting("311"),
        "Textiles": _starting("313", "315"),
        "Wood and paper": _starting("321", "322"),
        "Printing": _starting("323", "511"),
        "Chemicals": _starting("325"),
        "Oil and coal": _starting("324"),
        "Glass and stone": _starting("327"),
        "Primary metals": _starting("331"),
        "Fabricated metals": _starting("332"),
        "Machinery": _starting("333"),
        "Electrical": _starting("334", "335"),
        "Transport equipment": _starting("336"),
    }
)
SCHOOLING = {"high_ed": LABOR[:2], "low_ed": LABOR[2:], "capital": [CAPITAL]}
