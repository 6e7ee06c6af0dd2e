"""`tieline` on a machine so slow that the queue of sheets outlasts the grace after the gate.

With `without-grace` as its first argument, it also clears at the gate without waiting for them.
"""

import sys
import time
from datetime import timedelta

from app.domain import auctions

if __name__ == "__main__":
    if sys.argv[1] == "without-grace":
        del sys.argv[1]
        auctions.GRACE = timedelta(0)

    # Only now, because these copy GRACE as they are imported.
    from app.formats.sheets.parsed import ParsedSheet, Target
    from app.formats.sheets.reading import read_sheet
    from app.formats.uploads import Upload
    from app.main import main
    from app.usecases.bidding import intake

    def read_slowly(upload: Upload, target: Target) -> ParsedSheet:
        time.sleep(0.06)
        return read_sheet(upload, target)

    intake.read_sheet = read_slowly
    main()
