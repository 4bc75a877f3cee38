!> VDIAIR.DAT, which is optional: lines of `name = value` that replace the guideline's atmosphere.
module vdisp_site
   use pyplume_constants, only: zero_celsius
   use pyplume_kinds, only: wp
   use pyplume_moist_plume, only: moist_plume, new_moist_plume, profile_top, tower_air
   use pyplume_status, only: status_type
   use pyplume_tower_corrections, only: tower_corrections
   use pyplume_tower_rise, only: standard_air
   use vdisp_cases, only: class_codes, tower_case
   use vdisp_text, only: quantity, read_lines, text_line
   implicit none(type, external)
   private
   public :: site_air, read_site

   integer, parameter :: classes = size(class_codes)

   type :: site_air
      logical :: local = .false.  !< The file exists
      type(tower_air) :: air(classes)
      type(tower_corrections) :: corrections
      !> The wind at the tower's top stays what the guideline's exponent makes it. AUSTAL2000
      !> starts from that wind, and reduces it to 10 m with that exponent.
      logical :: keep_top_wind = .false.
   contains
      procedure :: plume_of
   end type site_air

contains

   type(site_air) function read_site(path) result(site)
      character(len=*), intent(in) :: path
      type(text_line), allocatable :: lines(:)
      character(len=:), allocatable :: name, seen
      integer :: i, equals

      site%air = [(guideline_air(i), i=1, classes)]
      inquire (file=path, exist=site%local)
      if (.not. site%local) return
      call read_lines(path, lines)
      seen = "="
      do i = 1, size(lines)
         associate (line => lines(i))
            line%text = trim(adjustl(line%text(:scan(line%text//"#", "#!") - 1)))
            if (line%text == "") cycle
            equals = index(line%text, "=")
            if (equals == 0) call line%refuse('got "'//line%text//'", expected name = value.')
            name = lower_case(trim(line%text(:equals - 1)))
            if (index(seen, "="//name//"=") > 0) call line%refuse(name//" is given twice.")
            seen = seen//name//"="
            line%text = trim(adjustl(line%text(equals + 1:)))
            call set(site, name, line)
         end associate
      end do
   end function read_site

   subroutine set(site, name, line)
      type(site_air), intent(inout) :: site
      character(len=*), intent(in) :: name
      type(text_line), intent(in) :: line  !< With only the value

      select case (name)
      case ("air_temperature")
         site%air%temperature = by_class(line, quantity(name, -93, 61, "degC")) + zero_celsius
      case ("air_humidity")
         site%air%humidity = by_class(line, quantity(name, 0, 100, "%"))/100
      case ("wind_exponent")
         site%air%wind_exponent = by_class(line, quantity(name, 0, 1, ""))
      case ("temperature_gradient")
         site%air%gradient = by_class(line, quantity(name, -0.1_wp, 0.5_wp, "K/m"))
      case ("rise_limit")
         site%air%rise_limit = by_class(line, quantity(name, 1, 100000, "m"))
      case ("keep_top_wind")
         site%keep_top_wind = is_yes(line)
      case ("corrections")
         site%corrections = named_corrections(line)
      case default
         call line%refuse('unknown name "'//name//'". Use air_temperature, air_humidity, ' &
                          //"wind_exponent, temperature_gradient, rise_limit, keep_top_wind " &
                          //"or corrections.")
      end select
   end subroutine set

   function by_class(line, what) result(values)
      type(text_line), intent(in) :: line
      type(quantity), intent(in) :: what
      real(wp) :: values(classes)

      associate (given => line%numbers([1, classes], "one number for "//trim(what%name) &
                                       //", or six for the classes I to V"))
         call line%check(what, given)
         values = reshape(given, [classes], pad=given)
         ! A remark here is most likely a unit, which would be ignored.
         if (verify(line%text, "0123456789+-.eEdD ,;") > 0) then
            call line%refuse(trim(what%name)//': got "'//line%text//'", expected bare numbers' &
                             //trim(merge(" in", "   ", what%unit /= "")//" "//what%unit) &
                             //". Start a remark with #.")
         end if
      end associate
   end function by_class

   logical function is_yes(line)
      type(text_line), intent(in) :: line

      is_yes = any(lower_case(line%text) == ["yes ", "true"])
      if (is_yes .or. any(lower_case(line%text) == ["no   ", "false"])) return
      call line%refuse('got "'//line%text//'", expected yes or no.')
   end function is_yes

   type(tower_corrections) function named_corrections(line) result(corrections)
      type(text_line), intent(in) :: line
      character(len=len(line%text)) :: names
      type(status_type) :: status
      integer :: i

      names = lower_case(line%text)
      do i = 1, len(names)
         if (names(i:i) == ",") names(i:i) = " "
      end do
      call corrections%add_all(names, status)
      if (status%failed()) then
         call line%refuse(trim(status%message)//". docs/cooling-towers.md lists them.")
      end if
      if (corrections%long_path) then
         call line%refuse("in place of long_path, give a path limit of 60 in VDIIN.DAT.")
      end if
   end function named_corrections

   pure type(moist_plume) function plume_of(self, one) result(plume)
      class(site_air), intent(in) :: self
      type(tower_case), intent(in) :: one
      type(tower_air) :: air, standard

      air = self%air(one%class)
      air%wind_speed = one%wind_speed
      if (self%keep_top_wind) then
         standard = guideline_air(one%class)
         air%wind_speed = air%wind_speed*(min(one%tower%height, profile_top)/10) &
                          **(standard%wind_exponent - air%wind_exponent)
      end if
      plume = new_moist_plume(one%tower, air, self%corrections)
   end function plume_of

   !> Klug/Manier's classes run the other way from Pasquill's.
   pure type(tower_air) function guideline_air(class)
      integer, intent(in) :: class

      guideline_air = standard_air(real(classes + 1 - class, wp))
   end function guideline_air

   pure function lower_case(text) result(lower)
      character(len=*), intent(in) :: text
      character(len=len(text)) :: lower
      integer :: i

      lower = text
      do i = 1, len(text)
         if (llt(text(i:i), "A") .or. lgt(text(i:i), "Z")) cycle
         lower(i:i) = achar(iachar(text(i:i)) - iachar("A") + iachar("a"))
      end do
   end function lower_case

end module vdisp_site
