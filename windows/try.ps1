<#
.SYNOPSIS
Packs a demo with cabgen.exe, installs it with msiexec, compares the files, and uninstalls it.

.DESCRIPTION
Run it as an administrator, from Windows PowerShell 5.1 or later. It installs a product called
"cabgen demo" into a temporary directory, and removes it again. After a failure that directory
stays, with msiexec's logs.

.PARAMETER Cabgen
The program. By default, the one on PATH.
#>
param([string]$Cabgen = 'cabgen.exe')

Set-StrictMode -Version 3
$ErrorActionPreference = 'Stop'

$Cabgen = @(Get-Command $Cabgen -CommandType Application)[0].Source
$work = Join-Path ([IO.Path]::GetTempPath()) ('cabgen-try-' + [IO.Path]::GetRandomFileName())
$files = Join-Path $work 'files'
$installed = Join-Path $work 'installed'

function Invoke-Cabgen {
    & $Cabgen @args
    if ($LASTEXITCODE -ne 0) { throw "cabgen $args ended with status $LASTEXITCODE" }
}

function Invoke-Installer([string]$Action, [string]$Package, [string]$Log) {
    $arguments = "$Action `"$Package`" /qn /norestart /l*v `"$Log`" INSTALLDIR=`"$installed`""
    $status = (Start-Process msiexec.exe -ArgumentList $arguments -Wait -PassThru).ExitCode
    if ($status -ne 0) { throw "msiexec $Action ended with status $status; see $Log" }
}

# A line for each file, with its path and the hash of its bytes.
function Get-Listing([string]$Root) {
    if (-not (Test-Path -LiteralPath $Root)) { return }
    Push-Location -LiteralPath $Root
    try {
        Get-ChildItem -Recurse -File -Force -Name | ForEach-Object {
            $_ + ' ' + (Get-FileHash -LiteralPath $_).Hash
        }
    }
    finally { Pop-Location }
}

New-Item -ItemType Directory -Path "$files\bin", "$files\doc\A long directory name" | Out-Null
Copy-Item -LiteralPath $Cabgen -Destination "$files\bin\cabgen.exe"
[IO.File]::WriteAllText("$files\doc\A long directory name\caf$([char]0xE9).txt", 'Some text.')
[IO.File]::WriteAllText("$files\doc\empty.txt", '')
$noise = New-Object byte[] 1000000
(New-Object Random 1).NextBytes($noise)
[IO.File]::WriteAllBytes("$files\bin\noise.bin", $noise)

foreach ($level in 'default', 'lzx') {
    # The cabinets are small, so that files span them.
    Set-Content -LiteralPath "$work\media.ini" -Encoding Ascii -Value @"
[Product]
Name         = cabgen demo
Manufacturer = cabgen
Version      = 1.0.0
UpgradeCode  = {3B0E6F52-91C4-4D7A-8E25-6A1F0C9D4B73}
FileName     = demo.msi

[Media]
Cabinet        = data{n}.cab
MaxCabinetSize = 256K
Compression    = $level
"@
    $package = "$work\$level\demo.msi"
    Invoke-Cabgen --layout "$work\media.ini" --output "$work\$level" $files
    Invoke-Cabgen verify $package --source $files

    Invoke-Installer '/i' $package "$work\install-$level.log"
    try { $differences = Compare-Object @(Get-Listing $files) @(Get-Listing $installed) -CaseSensitive }
    finally { Invoke-Installer '/x' $package "$work\uninstall-$level.log" }
    if ($differences) { throw "The installed files differ:`n$($differences | Out-String)" }
    if (Get-Listing $installed) { throw "Uninstalling left files in $installed" }
    Write-Output "${level}: installed, compared and uninstalled."
}

Remove-Item -LiteralPath $work -Recurse -Force
