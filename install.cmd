@echo off
rem Installs termlot for this user on Windows, makes a shortcut, and opens the shop: double-click this file.
rem It takes the wheel beside it, or else this folder. uv brings a Python if there is none.
setlocal
pushd "%~dp0"
set "PACKAGE="
if exist pyproject.toml set "PACKAGE=--no-binary-package termlot ."
for %%W in (termlot-*.whl) do set PACKAGE=".\%%W"
set "ADVICE=termlot is not beside this file. Right-click the download, choose Extract All, and open install there."
if not defined PACKAGE goto failed

set "UV_INSTALL_DIR=%USERPROFILE%\.local\bin"
set "PATH=%PATH%;%UV_INSTALL_DIR%"
call uv --version >nul 2>nul
if not errorlevel 1 goto install
echo Fetching uv, which installs Python programs, from its makers.
powershell -NoProfile -ExecutionPolicy ByPass -Command "irm https://astral.sh/uv/install.ps1 | iex"
set "ADVICE=uv could not be fetched. Check the connection to the internet, and try again."
call uv --version >nul 2>nul
if errorlevel 1 goto failed

:install
rem With --no-build, no library is compiled. CasADi has no wheel for Windows on Arm, which runs the x86-64 Python too.
set "WANTED=cpython-3.12-windows-x86_64-none"
set "ADVICE=termlot was not installed. Close the shop's window if it is open, check the connection, and try again."
call uv tool install --python %WANTED% --reinstall --no-build %PACKAGE%
if errorlevel 1 goto failed
call uv tool update-shell --quiet

rem uv answers in UTF-8, and a user's name may have any letter.
chcp 65001 >nul
for /f "delims=" %%B in ('uv tool dir --bin') do set "COMMANDS=%%B"
popd
"%COMMANDS%\termlot.exe" app "%USERPROFILE%\my-shop" --shortcut
if errorlevel 1 pause
exit /b

:failed
echo %ADVICE%
pause
exit /b 2
