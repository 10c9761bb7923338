import os

os.environ["CXX"] = "false"  # or BoTorch would spend a minute compiling a kernel that it can do without
