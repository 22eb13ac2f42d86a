"""arrowlp serve"""

import argparse
import logging
import os

from arrowlp.cli import exit_codes
from arrowlp_service import settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"Each flag has a variable too: --max-upload is {settings.variable('max_upload')}. "
        f'{settings.TOKENS_VARIABLE}="ann:TOKEN,bob:TOKEN" turns on bearer tokens.'
    )
    for setting in settings.adjustable():
        about = setting.metadata
        parser.add_argument(settings.flag(setting.name), metavar=about["metavar"], help=about["help"])


def run(args: argparse.Namespace) -> int:
    chosen = settings.load(vars(args), os.environ)
    from arrowlp_service.http.server import serve

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("arrowlp_service").setLevel(logging.INFO)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)  # the client is told of its malformed form
    serve(chosen)
    return exit_codes.OK
