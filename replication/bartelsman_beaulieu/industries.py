"""The production account's industries, and model-labelled groupings of them."""

from econ.accounts import Concordance, Hierarchy

NAMES = {
    "111CA": "Farms",
    "113FF": "Forestry, fishing, and related activities",
    "211": "Oil and gas extraction",
    "212": "Mining, except oil and gas",
    "213": "Support activities for mining",
    "22": "Utilities",
    "23": "Construction",
    "321": "Wood products",
    "327": "Nonmetallic mineral products",
    "331": "Primary metals",
    "332": "Fabricated metal products",
    "333": "Machinery",
    "334": "Computer and electronic products",
    "335": "Electrical equipment, appliances, and components",
    "3361MV": "Motor vehicles, bodies and trailers, and parts",
    "3364OT": "Other transportation equipment",
    "337": "Furniture and related products",
    "339": "Miscellaneous manufacturing",
    "311FT": "Food and beverage and tobacco products",
    "313TT": "Textile mills and textile product mills",
    "315AL": "Apparel and leather and allied products",
    "322": "Paper products",
    "323": "Printing and related support activities",
    "324": "Petroleum and coal products",
    "325": "Chemical products",
    "326": "Plastics and rubber products",
    "42": "Wholesale trade",
    "44RT": "Retail trade",
    "481": "Air transportation",
    "482": "Rail transportation",
    "483": "Water transportation",
    "484": "Truck transportation",
    "485": "Transit and ground passenger transportation",
    "486": "Pipeline transportation",
    "487OS": "Other transportation and support activities",
    "493": "Warehousing and storage",
    "511": "Publishing industries, except internet (includes software)",
    "512": "Motion picture and sound recording industries",
    "513": "Broadcasting and telecommunications",
    "514": "Data processing, internet publishing, and other information services",
    "521CI": "Federal Reserve banks, credit intermediation, and related activities",
    "523": "Securities, commodity contracts, and investments",
    "524": "Insurance carriers and related activities",
    "525": "Funds, trusts, and other financial vehicles",
    "531": "Real estate",
    "532RL": "Rental and leasing services and lessors of intangible assets",
    "5411": "Legal services",
    "5415": "Computer systems design and related services",
    "5412OP": "Miscellaneous professional, scientific, and technical services",
    "55": "Management of companies and enterprises",
    "561": "Administrative and support services",
    "562": "Waste management and remediation services",
    "61": "Educational services",
    "621": "Ambulatory health care services",
    "622HO": "Hospitals and nursing and residential care facilities",
    "624": "Social assistance",
    "711AS": "Performing arts, spectator sports, museums, and related activities",
    "713": "Amusements, gambling, and recreation industries",
    "721": "Accommodation",
    "722": "Food services and drinking places",
    "81": "Other services, except government",
    "GF": "Federal",
    "GSL": "State and local",
}


def starting(*prefixes: str) -> list[str]:
    return [code for code in NAMES if code.startswith(prefixes)]


PRIVATE = [code for code in NAMES if not code.startswith("G")]
NONFARM = [code for code in PRIVATE if code != "111CA"]
DURABLES = starting("321", "327", "33")
NONDURABLES = starting("31", "322", "323", "324", "325", "326")
BUSINESS = "Nonfarm private business"

# The input-output tables' codes. From 1997 they split three of these industries.
_SPLIT = {"44RT": ["441", "445", "452", "4A0"], "531": ["HS", "ORE"], "622HO": ["622", "623"]}
FROM_INPUT_OUTPUT = Concordance.from_groups({c: [c, *_SPLIT.get(c, [])] for c in NONFARM})

# The lines of the NIPA's employment tables.
_NIPA_NAMES = {
    "511": ["Publishing industries (includes software)"],
    "514": ["Information and data processing services"],
    "622HO": ["Hospitals", "Nursing and residential care facilities"],
}
FROM_EMPLOYMENT = Concordance.from_groups({c: _NIPA_NAMES.get(c, [NAMES[c]]) for c in NONFARM})

# The lines of NIPA table 6.9D.
HOURS = Hierarchy(
    {
        "Forestry, fishing, and related activities": ["113FF"],
        "Mining": starting("21"),
        "Utilities": ["22"],
        "Construction": ["23"],
        "Durable goods": DURABLES,
        "Nondurable goods": NONDURABLES,
        "Wholesale trade": ["42"],
        "Retail trade": ["44RT"],
        "Transportation and warehousing": starting("48", "49"),
        "Information": starting("51"),
        "Finance and insurance, real estate, rental, and leasing": starting("52", "53"),
        "Professional and business services": starting("54", "55", "56"),
        "Educational services, health care and social assistance": starting("6"),
        "Arts, entertainment, recreation, accommodation, and food services": starting("7"),
        "Other services, except government": ["81"],
    }
)

# The sectors of the fixed assets tables.
SECTORS = Concordance.from_groups(
    {
        "Agriculture, forestry, fishing, and hunting": starting("11"),
        "Mining": starting("21"),
        "Utilities": ["22"],
        "Construction": ["23"],
        "Manufacturing": starting("3"),
        "Wholesale trade": ["42"],
        "Retail trade": ["44RT"],
        "Transportation and warehousing": starting("48", "49"),
        "Information": starting("51"),
        "Finance and insurance": starting("52"),
        "Real estate and rental and leasing": starting("53"),
        "Professional, scientific, and technical services": starting("54"),
        "Management of companies and enterprises": ["55"],
        "Administrative and waste management services": starting("56"),
        "Educational services": ["61"],
        "Health and social assistance": starting("62"),
        "Arts, entertainment, and recreation": starting("71"),
        "Accommodation and food services": starting("72"),
        "Other services, except government": ["81"],
    }
)

# The nearest NAICS industries to the rows of Table 15.8.
GROUPS = Hierarchy(
    {
        BUSINESS: [
            "Forestry, fishing, agricultural services",
            "Mining and construction",
            "Manufacturing",
            "Transportation and utilities",
            "Wholesale and retail trade",
            "Finance, insurance, and real estate",
            "Services",
        ],
        "Forestry, fishing, agricultural services": ["113FF"],
        "Mining and construction": starting("21", "23"),
        "Manufacturing": ["Durable goods", "Nondurable goods"],
        "Durable goods": DURABLES,
        "Nondurable goods": NONDURABLES,
        "Transportation and utilities": ["Communications", *starting("22", "48", "49")],
        "Communications": ["513"],
        "Wholesale and retail trade": ["42", "44RT"],
        "Finance, insurance, and real estate": [
            "Depository and nondepository",
            *starting("523", "524", "525", "53"),
        ],
        "Depository and nondepository": ["521CI"],
        "Services": starting("511", "512", "514", "54", "55", "56", "6", "7", "8"),
    }
)
