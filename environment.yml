# conda env create -f environment.yml && conda activate egoscope
name: egoscope
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -e .
