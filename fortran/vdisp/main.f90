!> The rise of cooling towers' plumes, with the files of the program that AUSTAL2000 calls.
program vdisp
   use, intrinsic :: iso_fortran_env, only: output_unit
   use pyplume_tower_track, only: follow_plume, tower_track
   use vdisp_cases, only: read_cases, tower_case
   use vdisp_listing, only: listing
   use vdisp_site, only: read_site, site_air
   use vdisp_text, only: refuse
   implicit none(type, external)

   call run(chosen_folder())
   stop 0, quiet = .true.  ! Or the runtime would report harmless underflows

contains

   subroutine run(folder)
      character(len=*), intent(in) :: folder
      type(tower_case), allocatable :: cases(:)
      type(site_air) :: site
      type(tower_track) :: track
      type(listing) :: output
      logical :: exists
      integer :: i

      inquire (file=folder//"VDIIN.DAT", exist=exists)
      if (.not. exists) call refuse("there is no "//folder//"VDIIN.DAT. Name its folder.")
      call read_cases(folder//"VDIIN.DAT", cases)
      site = read_site(folder//"VDIAIR.DAT")
      call output%start(folder//"VDIOUT.DAT")
      do i = 1, size(cases)
         call follow_plume(site%plume_of(cases(i)), track, cases(i)%path_limit)
         call output%add_case(cases(i), track, site%local)
      end do
      call output%finish()
   end subroutine run

   !> With a slash at its end, or empty for the current one.
   function chosen_folder() result(folder)
      character(len=:), allocatable :: folder
      integer :: length

      if (command_argument_count() > 1) then
         call refuse("expected one folder. Put a name with blanks in quotes.")
      end if
      length = 0
      if (command_argument_count() == 1) call get_command_argument(1, length=length)
      allocate (character(len=length) :: folder)
      if (length == 0) return
      call get_command_argument(1, folder)
      if (folder == "--help" .or. folder == "-h") then
         write (output_unit, "(a)") "Usage: vdisp [FOLDER]", "", &
            "pyplume's rise of cooling-tower plumes, after VDI 3784 Part 2. In the folder, it", &
            "reads VDIIN.DAT, and VDIAIR.DAT if there is one, and writes VDIOUT.DAT.", "", &
            "VDIIN.DAT has three lines a case:", "  a label", &
            "  diameter (m), height (m), exit velocity (m/s), exit temperature (degC),", &
            "    exit humidity (%), liquid water (kg/kg)", &
            "  wind at 10 m (m/s), class (1.0 2.0 3.1 3.2 4.0 5.0), and in diameters the", &
            "    step (0.01), the output interval (0.3) and the path limit (30)", "", &
            "VDIAIR.DAT has lines of name = value, with one number or one for each class:", &
            "  air_temperature (degC), air_humidity (%), wind_exponent,", &
            "  temperature_gradient (K/m), rise_limit (m); and keep_top_wind, corrections"
         stop 0, quiet = .true.
      end if
      if (folder(length:) /= "/") folder = folder//"/"
   end function chosen_folder

end program vdisp
