from typing import final

@final
class GivenSelections: ...
