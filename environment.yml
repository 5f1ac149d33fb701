# conda env create -f environment.yml && conda activate termlot && pip install --no-deps .
# termlot itself is installed with --no-deps, or pip would put cyipopt-wheels on top of conda's cyipopt.
name: termlot
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - casadi>=3.7
  - charset-normalizer>=3.3
  - cyipopt>=1.5
  - highspy>=1.12
  - holidays>=0.62
  - jinja2>=3.1
  - loky>=3.5
  - matplotlib-base>=3.8.4
  - mpmath>=1.3
  - msgspec>=0.19
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pip
  - platformdirs>=4.2
  - pyomo>=6.8
  - python-multipart>=0.0.18
  - rich>=13.7
  - scikit-learn>=1.5
  - scipy>=1.13
  - starlette>=0.46
  - sympy>=1.13
  - threadpoolctl>=3.1
  - tomli-w>=1.0
  - typer>=0.26
  - uvicorn>=0.30
  - xlsxwriter>=3.2
  # For clusters
  - distributed>=2024.8
  # For the tests
  - hypothesis>=6.130
  - pint>=0.24.4
  - psutil>=6
  - pytest>=8
  - pytest-xdist>=3.5
  # Earlier releases, such as conda-forge's, read an error cell as an empty one.
  - pip:
      - python-calamine>=0.12
