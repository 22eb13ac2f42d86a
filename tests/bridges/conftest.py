import os

# PyPSA asks GitHub for its newest version whenever it opens a file that an older one wrote.
os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"
