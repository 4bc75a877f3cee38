!> VDIIN.DAT: for each case a label, a line for the tower, and a line for the wind and the output.
module vdisp_cases
   use pyplume_constants, only: zero_celsius
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: tower_exit
   use vdisp_text, only: quantity, read_lines, refuse, text_line
   implicit none(type, external)
   private
   public :: tower_case, read_cases, class_codes

   !> Klug/Manier's classes I, II, III/1, III/2, IV and V
   real(wp), parameter :: class_codes(6) = [1.0_wp, 2.0_wp, 3.1_wp, 3.2_wp, 4.0_wp, 5.0_wp]

   type :: tower_case
      character(len=30) :: label = ""
      type(tower_exit) :: tower
      real(wp) :: wind_speed = 0  !< At 10 m [m s-1]
      integer :: class = 0  !< Its place in `class_codes`
      real(wp) :: step = 0  !< Only repeated in the output: the solver chooses its own
      real(wp) :: interval = 0, path_limit = 0  !< Along the axis [diameters]
   end type tower_case

   type(quantity), parameter :: tower_line(6) = [ &
                                quantity("diameter", 0.5_wp, 300, "m"), &
                                quantity("height", 2, 500, "m"), &
                                quantity("exit velocity", 0, 50, "m/s"), &
                                quantity("exit temperature", -40, 100, "degC"), &
                                quantity("exit humidity", 0, 100, "%"), &
                                quantity("liquid water", 0, 0.05_wp, "kg/kg")]
   type(quantity), parameter :: wind_line(4) = [ &
                                quantity("wind speed", 0, 90, "m/s"), &
                                quantity("step", 0, 10, "diameters"), &
                                quantity("output interval", 0.001_wp, 999, "diameters"), &
                                quantity("path limit", 1, 999, "diameters")]

contains

   subroutine read_cases(path, cases)
      character(len=*), intent(in) :: path
      type(tower_case), allocatable, intent(out) :: cases(:)
      type(text_line), allocatable :: lines(:)
      integer, parameter :: label = 1, tower = 2, wind = 3
      integer :: i, n, next, last
      logical :: after_blank

      call read_lines(path, lines)
      allocate (cases(size(lines)/3 + 1))
      n = 0
      next = label
      last = 0
      do i = 1, size(lines)
         if (lines(i)%text == "") cycle
         after_blank = i > last + 1
         last = i
         if (next == label) then
            n = n + 1
            next = tower
            if (.not. (after_blank .and. lines(i)%has_numbers([6]))) then  ! Else the label is blank
               cases(n)%label = lines(i)%text
               cycle
            end if
         end if
         if (next == tower) then
            call read_tower(lines(i), cases(n))
            next = wind
         else
            call read_wind(lines(i), cases(n))
            next = label
         end if
      end do
      if (n == 0) call refuse(path//" is empty. Give a label and two lines of numbers a case.")
      if (next /= label) then
         call lines(last)%refuse("the file ends within a case. Each has a label and two lines " &
                                 //"of numbers.")
      end if
      cases = cases(:n)
   end subroutine read_cases

   subroutine read_tower(line, one)
      type(text_line), intent(in) :: line
      type(tower_case), intent(inout) :: one
      real(wp) :: given(6)

      given = line%numbers([6], "6 numbers after the label's line: diameter, height, exit " &
                           //"velocity, exit temperature, exit humidity and liquid water")
      call line%check(tower_line, given)
      one%tower = tower_exit(diameter=given(1), height=given(2), velocity=given(3), &
                             temperature=given(4) + zero_celsius, humidity=given(5)/100, &
                             liquid_water=given(6))
   end subroutine read_tower

   subroutine read_wind(line, one)
      type(text_line), intent(in) :: line
      type(tower_case), intent(inout) :: one
      real(wp) :: given(5)

      given = line%numbers([5], "5 numbers: wind speed, class, step, output interval and " &
                           //"path limit")
      call line%check(wind_line, given([1, 3, 4, 5]))
      one%wind_speed = given(1)
      one%class = findloc(abs(class_codes - given(2)) < 1e-3_wp, .true., dim=1)
      one%step = given(3)
      one%interval = given(4)
      one%path_limit = given(5)
      if (one%class == 0) then
         call line%refuse('the class, second in "'//trim(adjustl(line%text)) &
                          //'", must be 1.0, 2.0, 3.1, 3.2, 4.0 or 5.0.')
      end if
      if (one%path_limit /= aint(one%path_limit)) then
         call line%refuse('the path limit, fifth in "'//trim(adjustl(line%text)) &
                          //'", must be a whole number of diameters.')
      end if
   end subroutine read_wind

end module vdisp_cases
