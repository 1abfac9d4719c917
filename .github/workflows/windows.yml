# Builds cabgen's own package on Debian, installs it on Windows, and runs windows/try.ps1 there.
name: Windows

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/checkout@v4
      - run: scripts/build-windows --enable-werror
      - uses: actions/upload-artifact@v4
        with:
          name: cabgen-windows
          path: |
            build-windows/cabgen-*.msi
            build-windows/cabgen-*.zip

  try:
    needs: build
    runs-on: windows-latest
    defaults:
      run:
        shell: pwsh
    steps:
      - uses: actions/checkout@v4
        with:
          sparse-checkout: windows
      - uses: actions/download-artifact@v4
        with:
          name: cabgen-windows
      - name: Install cabgen
        run: |
          $package = (Get-Item cabgen-*.msi).FullName
          exit (Start-Process msiexec.exe -ArgumentList "/i `"$package`" /qn" -Wait -PassThru).ExitCode
      - name: Pack, install, compare and uninstall the demo
        run: |
          $env:Path = [Environment]::GetEnvironmentVariable('Path', 'Machine')
          ./windows/try.ps1
