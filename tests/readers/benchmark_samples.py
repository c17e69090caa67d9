"""Tiny files in the public formats of the plant model."""

PLANT_FILES = {
    "fjs": "2 2 1.33\n2 1 1 3 2 1 4 2 5\n1 1 2 6\n",
    "vallada": "2 2 1\n2\n0 4 1 5\n0 6 1 7\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n",
    "orlib-sch": "2\n2\n9 1 2\n8 3 4\n1\n5 6 7\n",
    "wtsds": "Problem Size: 2\nR: 0.25\nBegin Problem Specification\nProcess Times:\n4\n5\nWeights:\n1\n2\n"
    "Duedates:\n9\n8\nSetup Times:\n-1 0 3\n-1 1 6\n0 1 7\n1 0 2\nEnd Problem Specification\n",
    "psplib": "jobs (incl. supersource/sink ): 5\nPRECEDENCE RELATIONS:\njobnr. #modes #successors successors\n"
    "1 1 2 2 3\n2 1 1 4\n3 1 1 5\n4 1 1 5\n5 1 0\n****\nREQUESTS/DURATIONS:\njobnr. mode duration R 1 R 2\n----\n"
    "1 1 0 0 0\n2 1 5 2 0\n3 1 2 2 1\n4 1 1 0 1\n5 1 0 0 0\n****\nRESOURCEAVAILABILITIES:\nR 1 R 2\n3 1\n****\n",
}
