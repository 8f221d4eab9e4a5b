------ OpenFAST 5.0 main file ------
NREL 5 MW on the OC3 monopile. Sources: README.md.
------ simulation control ------
False          Echo
"FATAL"        AbortLevel
840            TMax - set by case
0.025          DT - the largest step at which this deck was found stable, with YawDOF off
3              ModCoupling
2              InterpOrder
0              NumCrctn
1              RhoInf
0.0001         ConvTol
6              MaxConvIter
99999          DT_UJac
1e6            UJacSclFact
------ feature switches and flags ------
1              NRotors
1              CompElast
1              CompInflow
2              CompAero
1              CompServo
1              CompSeaSt
1              CompHydro
1              CompSub
0              CompMooring
0              CompIce
0              CompSoil
0              MHK
F              MirrorRotor
------ environmental conditions ------
9.80665        Gravity
1.225          AirDens
1025           WtrDens
1.464e-05      KinVisc
335            SpdSound
103500         Patm
1700           Pvap
20             WtrDpth
0              MSL2SWL
------ input files ------
"elastodyn.dat" EDFile
"unused"       BDBldFile(1)
"unused"       BDBldFile(2)
"unused"       BDBldFile(3)
"inflowwind.dat" InflowFile
"aerodyn.dat"  AeroFile
"servodyn.dat" ServoFile
"seastate.dat" SeaStFile
"hydrodyn.dat" HydroFile
"subdyn.dat"   SubFile
"unused"       MooringFile
"unused"       IceFile
"unused"       SoilFile
------ output ------
False          SumPrint
100            SttsTime
99999          ChkptTime
0.05           DT_Out - 20 Hz resolves the load peaks
0              TStart
2              OutFileFmt
True           TabDelim
"ES10.3E2"     OutFmt
------ linearization ------
False          Linearize
False          CalcSteady
3              TrimCase
0.001          TrimTol
0.01           TrimGain
0              Twr_Kdmp
0              Bld_Kdmp
2              NLinTimes
30, 60         LinTimes
1              LinInputs
1              LinOutputs
False          LinOutJac
False          LinOutMod
------ visualization ------
0              WrVTK
1              VTK_type
true           VTK_fields
15             VTK_fps
